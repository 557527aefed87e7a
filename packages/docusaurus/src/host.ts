import {
  digest,
  docusaurusSettings,
  type HostSettings,
  isGitHubActions,
  type Options,
  type Outcome,
  toAnnotations,
  validateSiteOptions,
} from '#core';
import { createHost, type Host } from '#markdown';

/** Only what we use of Docusaurus's type, so that the package needs no copy of it. */
export interface LoadContext {
  siteConfig?: { themeConfig?: { prism?: object }; markdown?: { format?: HostSettings['pageFormat'] } };
  siteDir: string;
  outDir: string;
  i18n: { currentLocale: string };
}

export function createSiteHost({ siteConfig, siteDir, outDir, i18n }: LoadContext, options: Options): Host {
  validateSiteOptions(options);
  const host = createHost(
    options,
    false,
    undefined,
    docusaurusSettings(siteDir, siteConfig?.markdown?.format, outDir),
  );
  const isPreview = process.env.NODE_ENV !== 'production';
  // A build compiles each page for the server and for the browser, and the two have to agree.
  const built = new Map<string, Promise<Outcome>>();
  const check: Host['check'] = async (page) => {
    const outcome = await host.check(page);
    if (isGitHubActions())
      for (const line of toAnnotations(outcome, host.root)) process.stdout.write(`${line}\n`);
    return outcome;
  };
  return {
    ...host,
    isPreview,
    languageOf: () => i18n.currentLocale,
    check(page) {
      const key = digest(page);
      const outcome = built.get(key) ?? check(page);
      if (!isPreview) built.set(key, outcome);
      return outcome;
    },
  };
}
