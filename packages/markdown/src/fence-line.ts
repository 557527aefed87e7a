/** The first line of a fence, or of a comment that opens as one. Its parts add up to the whole line. */
export interface FenceLine {
  /** Indentation, and the marks of the quotes and lists around it. */
  prefix: string;
  /** The backticks or tildes, or what opens the comment. */
  marker: string;
  /** The language with the space around it. */
  head: string;
  lang: string;
  meta: string;
  /** Space, and the end of a comment that has only this line. */
  tail: string;
  /** What ends it. */
  closer: string;
  isComment: boolean;
}

const OPENING =
  /^((?:[\s>]|[-*+:]\s|\d+[.)]\s|\[\^[^\]]+\]:)*)(`{3,}(?![^`]*`)|~{3,}|<!--|\{[ \t]*\/\*)(.*)/s;
const SHELL = /^(?:bash|sh|console)/i;

/** Nothing if the line opens neither a fence nor a comment. */
export function readFenceLine(line: string): FenceLine | undefined {
  const [, prefix = '', marker, rest = ''] = OPENING.exec(line) ?? [];
  if (marker === undefined) return undefined;
  const closer = { '<': '-->', '{': '*/' }[marker.charAt(0)] ?? marker;
  const isComment = closer !== marker;
  const info = (isComment ? (rest.split(closer)[0] ?? '') : rest).trimEnd();
  const [head = '', lang = ''] = /^\s*(\S*)\s*/.exec(info) ?? [];
  const tail = rest.slice(info.length);
  return { prefix, marker, head, lang, meta: info.slice(head.length), tail, closer, isComment };
}

/** Loose enough for every language that may run. */
export function mayBeShell(lang: string): boolean {
  return SHELL.test(lang);
}

/** Whether it is a fence, or a comment that says `exec` as a fence would. `<!-- TODO exec summary -->` is only a comment. */
export function opensBlock({ isComment, lang, meta }: FenceLine): boolean {
  if (!isComment) return true;
  const mayRun = /^(?:bash|console|sh(?:ell(?:script)?|(?:ell)?-?session)?)$/i.test(lang);
  const holdsText = /^[\w+#.-]+$/.test(lang) && /(?:^|\s)(?:save=|edit(?:\s|$))/.test(meta);
  return /(?:^|\s)exec(?:[\s=]|$)/.test(meta) && (mayRun || holdsText);
}

/** Every line of the text that may open a block, also those inside another fence. */
export function listFenceLines(text: string): FenceLine[] {
  return (text.match(/(?:```|~~~|<!--|\{[ \t]*\/\*).+/g) ?? [])
    .flatMap((line) => readFenceLine(line) ?? [])
    .filter(opensBlock);
}
