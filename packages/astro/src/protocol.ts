// What the dev server and its pages say to each other. Both sides load this file.

/** Each question is a POST of JSON to this, followed by its name. */
export const ENDPOINT = '/__bash-exec/';

/** Sent over Vite's channel, which anyone may be listening to. So it carries nothing, and a page then asks. */
export const CHANGED = 'astro-bash-exec:changed';

/** On a request: do not keep me waiting for a run. On a response: the page is not ready. */
export const WAITING_HEADER = 'x-bash-exec-waiting';

/** What a card knows of itself. */
export interface CardId {
  /** A key that the server gave out. It is not a path. */
  page: string;
  block: number;
  /** Stands for the file and the results that the card was drawn from. */
  version: string;
}

export interface PageStatus {
  /** Of the latest results. Nothing while newer ones are due. */
  version?: string;
  cached: boolean;
  isFrozen: boolean;
  blocks: { line: number; didRun: boolean; ms?: number; canAccept: boolean }[];
}

export interface RunStatus {
  /** Such as "Running src/pages/guide.md:12". */
  title: string;
  /** The first line of the block. */
  source?: string;
  /** The id of the block's card. */
  anchor?: string;
  ms: number;
  /** The last lines, masked. */
  output: string;
}

export interface Problem {
  level: 'error' | 'warning';
  line: number;
  message: string;
  anchor?: string;
}

export interface PageProblems {
  page: string;
  name: string;
  /** Where the page may be served, the likeliest first. */
  addresses: string[];
  problems: Problem[];
}

/** Why nothing was done, if so. */
export interface Reply {
  refusal?: string;
}

export interface Questions {
  status(question: { pages: string[] }): { pages: Record<string, PageStatus>; run?: RunStatus };
  problems(question: object): { checked: number; pages: PageProblems[] };
  accept(question: CardId): Reply;
  rerun(question: CardId): Reply;
  /** At a block, or at one of the page's problems. */
  open(question: { page: string; block?: number; problem?: number }): Reply;
}

export type Question<Name extends keyof Questions> = Parameters<Questions[Name]>[0];
export type Answer<Name extends keyof Questions> = ReturnType<Questions[Name]>;
