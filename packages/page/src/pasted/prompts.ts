import type { Pattern } from '../options/schema.js';
import { Patience } from '../text/patience.js';

const ACCOUNT = String.raw`[\w.-]+@[\w.-]+`;
const PLACE = String.raw`${ACCOUNT}:(?:[~/][^$#%]*|[^\s$#%]* ?)|\[${ACCOUNT}[ :][^\]]*\] ?`;
const USUAL = new RegExp(String.raw`^(?:\([^()]+\) )*(?:(?:${PLACE})[$#%]|\$)(?:[ \u00a0]|$)`);
// These also start ordinary lines of output.
const OPENING_ONLY = /^[%❯](?=[ \u00a0])/;
const UNKNOWN =
  /^(?:[>➜→›»λ] |PS(?: [^>]*)?> |[A-Z]:\\[^>]*>|[\w~/@[][\w~/@.:[\]-]*(?: [\w~/.()-]+){0,2} ?[$%❯] )\s*\S/;

// As `echo $ x` and `total $ 5` do.
const STARTS_WITH_WORD = /^\w+ (?![^$]*[~/])[^$%]*[$%] /;

export const COMMENT = /^#(?: |$)/;

/** How long the prompt is that starts a line. Nothing if there is none. */
export type Prompts = (line: string) => number | undefined;

/** The prompts that count in a fence with these lines. */
export function promptsOf(lines: string[], own: Pattern | undefined): Prompts {
  const opening = OPENING_ONLY.exec(lines.find(isContent)?.trimStart() ?? '')?.[0];
  const patience = new Patience();
  return (line) => {
    const length = own === undefined ? undefined : measurePrompt(line, own, patience);
    if (length !== undefined) return length;
    if (opening && line.startsWith(opening) && /^.(?:[ \u00a0]|$)/.test(line)) return 2;
    return USUAL.exec(line)?.[0].length;
  };
}

/** An editor may have taken the space off a prompt that stands alone. */
export function measurePrompt(line: string, prompt: Pattern, patience: Patience): number | undefined {
  const padded = `${line} `;
  if (typeof prompt === 'string') return padded.startsWith(prompt) ? prompt.length : undefined;
  const anchored = new RegExp(prompt.source, `${prompt.flags.replace(/[gy]/g, '')}y`);
  return patience.search(prompt, line, () => anchored.exec(padded))?.[0].length || undefined;
}

/** Whether a line seems to start with a prompt that we do not know. */
export function hasUnknownPrompt(line: string): boolean {
  return UNKNOWN.test(line) && !STARTS_WITH_WORD.test(line);
}

/** Neither blank nor a comment. */
export function isContent(line: string): boolean {
  return /^\s*[^#\s]/.test(line);
}
