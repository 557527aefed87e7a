import type { AstroConfig } from 'astro';
import type { Highlighter } from '#markdown';

/** @param ansi The option, which outranks the config. */
export function detectHighlighter(
  { markdown, integrations }: AstroConfig,
  ansi: boolean | undefined,
): Partial<Highlighter> {
  if (integrations.some(({ name }) => name === 'astro-expressive-code'))
    return { frames: true, ansi: ansi ?? true };
  const { theme, themes = {} } = markdown.shikiConfig;
  const used = Object.keys(themes).length > 0 ? Object.values(themes) : [theme];
  const usesVariables = used.some(
    (each) => (typeof each === 'string' ? each : each?.name) === 'css-variables',
  );
  if (usesVariables) return { ansi: ansi ?? false, usesVariables };
  if (ansi !== undefined) return { ansi };
  const { syntaxHighlight } = markdown;
  const { type, excludeLangs = [] } =
    typeof syntaxHighlight === 'object' ? syntaxHighlight : { type: syntaxHighlight };
  if (excludeLangs.includes('ansi')) return { ansi: false };
  // A remark plugin can see the pipeline it is in, which also covers `mdx({ syntaxHighlight })`.
  const { processor } = markdown as { processor?: { options?: { mdastPlugins?: unknown } } };
  return processor?.options?.mdastPlugins ? { ansi: type === 'shiki' } : {};
}
