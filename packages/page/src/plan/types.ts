import type { BlockOptions, PageOptions } from '../options/schema.js';
import type { Session } from '../session/read.js';
import type { Typing } from '../session/typed.js';

/** A fenced code block, as a host found it. */
export interface Fence {
  lang: string;
  /** As written, with its backslashes. */
  meta: string;
  source: string;
  /** Of the opening fence, in the file. */
  line: number;
  column: number;
  /** Nothing but blank lines parts it from the fence before. */
  follows?: boolean;
  /** It is an HTML comment that opens as a fence does. */
  isComment?: boolean;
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

export type ContainerSettings = { network: boolean } & (
  | { image: string; build?: undefined }
  | { build: string; image?: undefined }
);

export type PageSettings = WithDefaults<
  Omit<PageOptions, 'container'>,
  | 'inputs'
  | 'files'
  | 'setup'
  | 'teardown'
  | 'requires'
  | 'outputFences'
  | 'env'
  | 'passEnv'
  | 'path'
  | 'replace'
  | 'tty'
  | 'columns'
  | 'timeout'
  | 'strict'
> & {
  /** A block has `answer` or `repl`. */
  types?: true;
  /** Nothing for a page that runs on this machine. */
  container?: ContainerSettings;
};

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
  /** The file that its text is from. */
  file?: string;
  /** If it was pasted with prompts. */
  session?: Session;
  /** The fence that holds its written output. */
  outputFence?: Fence & { fenceIndex: number; highlighterMeta: string[] };
  /** Its own meta says `match`, so that no written output means none is expected. */
  mustMatch?: true;
  /** It runs only because of `auto`. */
  isAuto?: true;
  /** `adopt` is trying it, so its failure does not stop the page. */
  isOnTrial?: true;
  /** For `repl`, by the line of the script on which the program is started. */
  typing?: [scriptLine: number, Typing][];
  /** What the editors that it opens save, from the `edit` blocks below it. */
  edits?: string[];
  /** No later block goes on from this side trip. */
  endsFork?: true;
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
  /** The pages that it goes on from, first one first. Nothing until `after` has been followed. */
  earlier?: Plan[];
  /** Go on past the exit codes that `update` may record. */
  goesOnPastCodes?: true;
  /** A digest of what `file` brought in, if a block has that. */
  imports?: string;
  warnings: Note[];
  /** With any of these, nothing runs. */
  errors: (Note & { blockIndex: number })[];
}

/** Whether the block's text is a file's, not commands. */
export function holdsText({ save, edit }: Pick<BlockOptions, 'save' | 'edit'>): boolean {
  return save !== undefined || edit === true;
}

/** The blocks that have to run for a page: those of its series, then its own. */
export function blocksUpTo({ earlier, blocks }: Plan): Block[] {
  return earlier ? [...earlier.flatMap((plan) => plan.blocks), ...blocks] : blocks;
}
