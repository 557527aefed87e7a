import type { Pattern } from '../options/schema.js';
import { PatternDeadline } from '../text/pattern-deadline.js';

const ACCOUNT = String.raw`[\w.-]+@[\w.-]+`;
const ENVIRONMENTS = String.raw`(?:\([^()]+\) )*`;
const PLACE = String.raw`${ACCOUNT}:(?:[~/][^$#%]*|[^\s$#%]* ?)|\[${ACCOUNT}[ :][^\]]*\] ?`;

const toPrompt = (source: string): RegExp => new RegExp(`^(?:${source})(?:[ \u00a0]|$)`);
const USUAL = toPrompt(String.raw`${ENVIRONMENTS}(?:(?:${PLACE})[$#%]|\$)`);
// These also start ordinary lines of output, so each counts only in a fence that starts with it.
// What a group captures has to stay the same through the fence.
const OPENING = [
  '([%❯>])',
  `${ENVIRONMENTS}${ACCOUNT} [^%]+ %`,
  String.raw`${ENVIRONMENTS}([\w.-]+):[^$]+? ([\w.-]+)\$`,
  String.raw`${ENVIRONMENTS}(?:ba|z)?sh-[\d.]+[$#]`,
  String.raw`${ENVIRONMENTS}[~/][^\s$]*(?: \([^()]+\))? ?\$`,
  String.raw`(?:\([^()]+\) ?)+\$`,
  String.raw`${ENVIRONMENTS}➜(?: +[^:]+? git:\([^()]*\)(?: ✗)?|  \S*[^\s:])`,
].map(toPrompt);

export const COMMENT = /^#(?: |$)/;
/** The first of the two lines with which npm starts a script. */
export const NPM_BANNER = /^> \S+@\d\S* \S/;

export interface Prompt {
  length: number;
  /** Its `user@host`. */
  account?: string;
  /** The `prompt` option names it. */
  isNamed?: true;
}

/** The prompt that starts a line, if there is one. */
export type Prompts = (line: string) => Prompt | undefined;

/**
 * The prompts that count in a fence with these lines.
 *
 * @param isScript Its language is one in which a line may start with a path or a redirection.
 */
export function promptsOf(lines: string[], own: Pattern | undefined, isScript = false): Prompts {
  const first = lines.find(isContent)?.trimStart() ?? '';
  const mayOpen = !USUAL.test(first) && !(isScript && /^[>/]/.test(first)) && !NPM_BANNER.test(first);
  const opening = mayOpen ? OPENING.find((prompt) => prompt.exec(first)?.[0].match(/\s$/)) : undefined;
  const constant = (match: RegExpExecArray | null | undefined): string | undefined => match?.slice(1).join();
  const opened = constant(opening?.exec(first));
  const deadline = new PatternDeadline();
  return (line) => {
    const named = own === undefined ? undefined : measurePrompt(line, own, deadline);
    if (named !== undefined)
      return { length: named, account: accountIn(line.slice(0, named)), isNamed: true };
    const match = opening?.exec(line);
    const text = (match && constant(match) === opened ? match : USUAL.exec(line))?.[0];
    return text === undefined ? undefined : { length: text.length, account: accountIn(text) };
  };
}

export function accountIn(prompt: string): string | undefined {
  return new RegExp(String.raw`^${ENVIRONMENTS}\[?(${ACCOUNT})`).exec(prompt)?.[1];
}

/** An editor may have taken the space off a prompt that stands alone. */
export function measurePrompt(line: string, prompt: Pattern, deadline: PatternDeadline): number | undefined {
  const padded = `${line} `;
  if (typeof prompt === 'string') return padded.startsWith(prompt) ? prompt.length : undefined;
  const anchored = new RegExp(prompt.source, `${prompt.flags.replace(/[gy]/g, '')}y`);
  return deadline.search(prompt, line, () => anchored.exec(padded))?.[0].length || undefined;
}

/** Whether the line is one of `prompts`, with nothing typed behind it. */
export function isPrompt(line: string, prompts: Pattern[], deadline: PatternDeadline): boolean {
  const shown = line.trimEnd();
  return (
    shown !== '' && prompts.some((prompt) => (measurePrompt(shown, prompt, deadline) ?? 0) >= shown.length)
  );
}

/** Whether the line starts with a prompt of any fence, and has a command behind it. */
export function hasSomePrompt(line: string): boolean {
  return [USUAL, ...OPENING].some((prompt) => (prompt.exec(line)?.[0].length ?? Infinity) < line.length);
}

/** Neither blank nor a comment. */
export function isContent(line: string): boolean {
  return /^\s*[^#\s]/.test(line);
}
