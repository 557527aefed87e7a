// @ts-expect-error It has no types.
import picomatch from 'picomatch';
import { findMisspelledExec, type Meta, parseMeta } from '../options/meta.js';
import type { SiteOptions } from '../options/schema.js';
import { isContent, promptsOf } from '../session/prompts.js';
import { SHELL_LANGUAGES } from './block.js';
import { type Fence, holdsText } from './types.js';

type Heading = Pick<Fence, 'lang' | 'meta'>;

/** Whether the fence would run, for hosts that only need to know that. */
export function isExecFence(fence: Heading, isAuto = false): boolean {
  return isRunnable(fence, parseMeta(fence.meta), isAuto);
}

export function isRunnable(fence: Heading, meta: Meta, isAuto: boolean): boolean {
  const isShell = SHELL_LANGUAGES.includes(fence.lang.toLowerCase());
  if (meta.exec === undefined) return isAuto && isShell && !meta.isOutput;
  // With an error the options are unknown, and a broken `save` must not pass for no `save`.
  const isText =
    meta.errors.length > 0 ? /(?:^|\s)(?:save|edit)\b/.test(fence.meta) : holdsText(meta.options);
  return meta.exec && (isText || isShell);
}

/** Whether a reader would take the fence for something to type into a shell. */
export function showsCommands(fence: Fence): boolean {
  return SHELL_LANGUAGES.includes(fence.lang.toLowerCase()) || isBareSession(fence);
}

/** Whether it has no language, and starts with a prompt. */
export function isBareSession({ lang, source }: Fence): boolean {
  if (lang !== '') return false;
  const lines = source.split(/\r\n?|\n/);
  const first = lines.find(isContent)?.trim() ?? '';
  return (promptsOf(lines, undefined)(first)?.length ?? Infinity) < first.length;
}

/** Whether the site's `auto` takes in the page of this name. A folder means all that is in it. */
export function coversPage(auto: SiteOptions['auto'], name: string): boolean {
  if (!Array.isArray(auto)) return auto === true;
  const matches = (glob: string): boolean => {
    const path = glob.replace(/^!?(?:\.\/)?|\/$/g, '');
    return path !== '' && picomatch.isMatch(name, [path, `${path}/**`], { dot: true });
  };
  const matching = auto.filter(matches);
  return matching.length > 0 && !matching.some((glob) => glob.startsWith('!'));
}

/** Why a fence that was probably meant to run did not. */
export function explainIgnored(
  fence: Fence,
  meta: Meta,
  page: { hasExec: boolean; isAuto: boolean },
): string | undefined {
  const { lang, meta: text } = fence;
  if (meta.exec === false) return undefined;
  if (page.isAuto && isBareSession(fence))
    return 'This fence starts with a prompt but has no language, so `auto` did not run it. Write `console` on its first line, or `console exec=false` to leave it out.';
  const [, stem = ''] = /^(\w+)[{:[]/.exec(lang) ?? [];
  if (page.isAuto && meta.exec === undefined && SHELL_LANGUAGES.includes(stem) && !/\bexec\b/.test(lang))
    return `\`auto\` did not run this fence, because its language is read as "${lang}". Put a space after \`${stem}\`.`;
  if (lang === 'exec') return 'This fence has no language, so it was not run. Write `bash exec`.';
  const words = `${lang} ${text}`
    .replace(/"[^"]*"|'[^']*'/g, '')
    .split(/[\s{}[\](),.:;+]+/)
    .filter(Boolean);
  const shell = words.find((word) => SHELL_LANGUAGES.includes(word));
  const isMisplaced = meta.exec ? /\W/.test(lang) : words.some((word) => /^exec(?:=true)?$/.test(word));
  if (shell && isMisplaced && words.slice(0, 2).includes(shell))
    return `This block was not run, because its first line is not in the form we read. Write \`${shell} exec\`, with only a space between.`;
  if (meta.exec) {
    return (
      `\`exec\` does not run \`${lang}\`, so this block was left alone. ` +
      `Use ${SHELL_LANGUAGES.join(', ')}, or add \`save=path\` to write it to a file.`
    );
  }
  if (holdsText(meta.options) && page.hasExec)
    return `This block was not saved. Add \`exec\` beside \`${meta.options.edit ? 'edit' : 'save'}\`.`;
  const slip = SHELL_LANGUAGES.includes(lang.toLowerCase()) ? findMisspelledExec(text) : undefined;
  return slip && `This block was not run: \`${slip}\` is not an option. Did you mean \`exec\`?`;
}
