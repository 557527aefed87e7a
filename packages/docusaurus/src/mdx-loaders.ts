// All that we know of Docusaurus's internals is here.

const MDX_LOADER = /@docusaurus[\\/]mdx-loader[\\/]/;

interface Use {
  loader?: string;
  options?: { remarkPlugins?: unknown[]; processors?: unknown };
}

export interface Rule {
  use?: unknown;
  rules?: Rule[];
  oneOf?: Rule[];
}

/** Give each of Docusaurus's MDX loaders our remark plugin, and put `loader` ahead of it. Throws if there is none. */
export function addToMdxLoaders(rules: Rule[], plugin: unknown, loader: object): void {
  const flatten = (rule: Rule): Rule[] =>
    rule ? [rule, ...[...(rule.rules ?? []), ...(rule.oneOf ?? [])].flatMap(flatten)] : [];
  const isMdx = (use: Use | undefined): boolean => MDX_LOADER.test(use?.loader ?? '');
  const found = rules.flatMap(flatten).filter(({ use }) => Array.isArray(use) && use.some(isMdx));
  if (found.length === 0)
    throw new Error(
      'astro-bash-exec cannot find the MDX loader of this Docusaurus, so no block would run. Use Docusaurus 3, and report this.',
    );
  for (const rule of found) {
    rule.use = (rule.use as Use[]).flatMap((use): object[] => {
      const { remarkPlugins = [] } = use?.options ?? {};
      if (!isMdx(use) || remarkPlugins.includes(plugin)) return [use];
      // Its processors were made before we came, so it has to make them again.
      return [
        {
          ...use,
          options: { ...use.options, remarkPlugins: [...remarkPlugins, plugin], processors: undefined },
        },
        loader,
      ];
    });
  }
}
