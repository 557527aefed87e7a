import type { BlockOptions, PageOptions } from '../options/schema.js';

/** A fenced code block, as a host found it. */
export interface Fence {
  lang: string;
  /** As written, with its backslashes. */
  meta: string;
  source: string;
  /** Of the opening fence, in the file. */
  line: number;
  column: number;
}

/** What a host hands over. Plain data. */
export interface Page {
  /** Absolute. Nothing for Markdown with no file behind it. */
  path: string | undefined;
  /** The whole file, for code frames. */
  text: string;
  /** The value of the frontmatter key `exec`, or the error from parsing it. */
  frontmatter: unknown;
  fences: Fence[];
}

export interface Note {
  line: number;
  column: number;
  message: string;
  /** A short name for the kind of problem. */
  rule: string;
}

type WithDefaults<Options, Key extends keyof Options> = Options & Required<Pick<Options, Key>>;

export type PageSettings = WithDefaults<
  PageOptions,
  | 'inputs'
  | 'files'
  | 'setup'
  | 'env'
  | 'passEnv'
  | 'path'
  | 'replace'
  | 'tty'
  | 'columns'
  | 'timeout'
  | 'strict'
>;

export type BlockSettings = WithDefaults<
  BlockOptions,
  'exit' | 'strict' | 'timeout' | 'transcript' | 'maxLines'
>;

export interface Block {
  /** Its place in the page's `fences`. */
  fenceIndex: number;
  line: number;
  column: number;
  lang: string;
  /** The meta that is not ours. */
  highlighterMeta: string[];
  /** What is run or saved: the source without prompts and old output. */
  script: string;
  /** For each line of a prompted `script`, its index among the source's lines. */
  origins?: number[];
  settings: BlockSettings;
}

/** A page with its options read. */
export interface Plan {
  page: Page;
  /** The page's path from the project root. */
  name: string;
  settings: PageSettings;
  /** The page or one of its blocks says `cache=false`. */
  alwaysRuns: boolean;
  blocks: Block[];
  warnings: Note[];
  /** With any of these, nothing runs. */
  errors: (Note & { blockIndex: number })[];
}
