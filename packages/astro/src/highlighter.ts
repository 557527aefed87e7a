import type { AstroConfig } from 'astro';
import type { Highlighter } from '#markdown';

/** @param ansi The option, which outranks the config. */
export function detectHighlighter(
  { markdown, integrations }: AstroConfig,
  ansi: boolean | undefined,
): Partial<Highlighter> {
  if (integrations.some(({ name }) => name === 'astro-expressive-code'))
    return { frames: true, ansi: ansi ?? true };
  if (ansi !== undefined) return { ansi };
  const { syntaxHighlight } = markdown;
  const { type, excludeLangs = [] } =
    typeof syntaxHighlight === 'object' ? syntaxHighlight : { type: syntaxHighlight };
  if (excludeLangs.includes('ansi')) return { ansi: false };
  // A remark plugin can see the pipeline it is in, which also covers `mdx({ syntaxHighlight })`.
  const { processor } = markdown as { processor?: { options?: { mdastPlugins?: unknown } } };
  return processor?.options?.mdastPlugins ? { ansi: type === 'shiki' } : {};
}
