import { relative, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { AstroConfig } from 'astro';

/** The language of a page, by the folder it is in. Starlight puts its own locales in Astro's `i18n` too. */
export function languageOf(path: string, { i18n, srcDir }: AstroConfig): string | undefined {
  if (!i18n) return undefined;
  const locales = i18n.locales.map((locale) =>
    typeof locale === 'string' ? { path: locale, codes: [locale] } : locale,
  );
  const names = [...relative(fileURLToPath(srcDir), path).split(sep).slice(0, -1), i18n.defaultLocale];
  const [locale] = names.flatMap((name) =>
    locales.filter((each) => each.path.toLowerCase() === name.toLowerCase()),
  );
  return locale?.codes[0] ?? i18n.defaultLocale;
}
