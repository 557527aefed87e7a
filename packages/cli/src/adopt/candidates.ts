import {
  type Block,
  type Fence,
  holdsText,
  isBareSession,
  isContent,
  type Plan,
  type Project,
  parseMeta,
  planBlock,
  showsCommands,
} from '#core';
import type { Words } from '#markdown/update';
import { isShellScript, type Parsed, parseScript } from './commands.js';
import { commandsIn, editedFile, fileNameOf, uses } from './companions.js';
import { HoldBack, onlyReads } from './hold-back.js';
import type { Hazard } from './programs.js';

/** Why a fence is not live, or is not compared. */
export interface Reason {
  cause: Hazard | 'cwd' | 'empty' | 'program' | 'file' | 'slow' | 'fails' | 'clash' | 'varies' | 'differs';
  /** The name or the message that fences are grouped by. */
  detail: string;
  diff?: string[];
}

/** A fence that nobody marked, with the words that may make it live. */
export interface Candidate {
  fenceIndex: number;
  fence: Fence;
  /** For a fence that has no language. */
  lang: string;
  words: Words;
  /** What would run. */
  script: string;
  commandCount: number;
  /** The words that its commands are given, any of which may be a file. */
  operands: string[];
  /** It installs or downloads, which may take long. */
  isSlow: boolean;
  /** For the text of a file: the fences without which there is no point in it. */
  users?: number[];
  held?: Reason;
}

export interface Adoption {
  /** With its series. */
  plan: Plan;
  candidates: Candidate[];
  /** Nothing that the author marked takes the page out of its scratch folder. */
  mayWrite: boolean;
  /** The live pages that go on from it, which must not break. */
  followers: Plan[];
}

const STARTS_REPL = /^(?:python[\d.]*|node|deno|sqlite3|psql|redis-cli|irb)\b/;

export function findCandidates(plan: Plan, project: Project, mayWrite: boolean): Candidate[] {
  const { page, settings } = plan;
  const lines = page.text.split(/\r\n?|\n/);
  const holdBack = new HoldBack(project, settings);
  const marked = new Map(
    plan.blocks.filter(({ isAuto }) => !isAuto).map((block) => [block.fenceIndex, block]),
  );
  const candidates: Candidate[] = [];
  /** The fences that hold a file's text, until a later one holds that file's again. */
  const files = new Map<string, Candidate>();
  const isUnmarked = (fence: Fence | undefined): fence is Fence => {
    const meta = fence && parseMeta(fence.meta);
    return (
      meta?.exec === undefined &&
      meta?.isOutput !== true &&
      meta?.errors.length === 0 &&
      !holdsText(meta.options)
    );
  };
  const toText = (fenceIndex: number, words: Words, users: number[]): Candidate => {
    const fence = page.fences[fenceIndex] as Fence;
    return {
      fenceIndex,
      fence,
      lang: 'text',
      words,
      script: fence.source,
      commandCount: 0,
      operands: [],
      isSlow: false,
      users,
    };
  };

  for (const [fenceIndex, fence] of page.fences.entries()) {
    const own = marked.get(fenceIndex);
    if (own && !holdsText(own.settings)) holdBack.judge(parseScript(own.script), own.settings.background);
    if (!isUnmarked(fence) || candidates.at(-1)?.fenceIndex === fenceIndex) continue;
    const file = fileNameOf(fence, lines);
    const isScript = showsCommands(fence) && (file?.endsWith('sh') === true || isShellScript(fence.source));
    if (file !== undefined && (isScript || !showsCommands(fence))) {
      const text = toText(fenceIndex, { exec: 'exec', save: `save=${file}` }, []);
      files.set(file, text);
      candidates.push(text);
      continue;
    }
    if (!showsCommands(fence) || fence.source.trim() === '') continue;

    const { words, block, lang } = chooseWords(fence, fenceIndex, plan);
    const inner =
      block.session?.exchanges.flatMap((exchange) => exchange.inner.map(({ text }) => text)) ?? [];
    const parsed = parseScript([block.script, ...inner].join('\n'));
    const used = [...files].filter(([name]) => uses(parsed, name));
    const edited = editedFile(parsed);
    const next = page.fences[fenceIndex + 1];
    const isEdit =
      edited !== undefined &&
      isUnmarked(next) &&
      !showsCommands(next) &&
      (fileNameOf(next, lines) ?? edited) === edited;
    // What the page saves may run too. Whether that is valid is for its own program to say.
    const { bare, isValid } = parsed;
    for (const [name, text] of used)
      for (const source of commandsIn(text.fence, name)) parseScript(source, parsed);
    Object.assign(parsed, { bare, isValid });
    const { objections, held } = holdBack.judge(parsed);
    const candidate: Candidate = {
      fenceIndex,
      fence,
      lang,
      words,
      script: [block.script, ...(block.typing?.flatMap(([, typing]) => typing.lines) ?? [])].join('\n'),
      commandCount: parsed.commands.length,
      operands: [
        ...parsed.commands.flatMap(({ program, args }) =>
          program.includes('/') ? [program, ...args] : args,
        ),
        ...parsed.sources,
      ],
      isSlow: objections.some(({ hazard }) => hazard === 'install' || hazard === 'network'),
      held: held ? { cause: held.hazard, detail: held.word } : findOtherReason(block, parsed, mayWrite),
    };
    if (!mayWrite) words.match = withoutMatch(plan);
    candidates.push(candidate);
    if (candidate.held) continue;
    for (const [, { users }] of used) users?.push(fenceIndex);
    if (isEdit) candidates.push(toText(fenceIndex + 1, { exec: 'exec', edit: 'edit' }, [fenceIndex]));
  }
  return candidates.map((candidate) =>
    candidate.users?.length === 0
      ? { ...candidate, held: { cause: 'empty', detail: 'a file that no live fence uses' } }
      : candidate,
  );
}

/** The word that keeps a block of this page from being compared. */
export function withoutMatch({ settings }: Plan): string {
  return settings.match ? 'match=false' : '';
}

function chooseWords(
  fence: Fence,
  fenceIndex: number,
  { settings, page }: Plan,
): { words: Words; block: Block; lang: string } {
  const lang = isBareSession(fence) ? 'console' : fence.lang;
  const words: Words = { exec: 'exec' };
  const { options } = parseMeta(fence.meta);
  const read = (): Block =>
    planBlock(
      { ...fence, lang },
      fenceIndex,
      parseMeta([fence.meta, ...Object.values(words)].join(' ')),
      settings,
    );
  const first = fence.source.split('\n').find(isContent) ?? '';
  if (!read().session && /^\s*> \S/.test(first) && options.prompt === undefined) words.prompt = 'prompt="> "';
  const exchanges = read().session?.exchanges ?? [];
  const isTyped = exchanges.some(
    ({ command, from, to, inner }) => inner.length > 0 || (STARTS_REPL.test(command) && from < to),
  );
  if (isTyped && options.repl === undefined) {
    words.repl = 'repl';
    if (!read().typing?.length) delete words.repl;
  }
  const next = page.fences[fenceIndex + 1];
  const hasOutputFence =
    next && (parseMeta(next.meta).isOutput || (next.follows && settings.outputFences.includes(next.lang)));
  const isWritten = hasOutputFence || exchanges.some(({ from, to }) => from < to);
  if (isWritten && !settings.match && options.match === undefined) words.match = 'match';
  return { words, block: read(), lang };
}

function findOtherReason({ script }: Block, parsed: Parsed, mayWrite: boolean): Reason | undefined {
  if (!script.split('\n').some(isContent))
    return { cause: 'empty', detail: 'no command behind a prompt that we know' };
  return mayWrite || onlyReads(parsed) ? undefined : { cause: 'cwd', detail: 'may write' };
}
