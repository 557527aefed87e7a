import {
  agrees,
  type Block,
  type BlockRun,
  type Change,
  diffLines,
  type Fence,
  hasWildcard,
  isExact,
  keepWildcards,
  lastToEnd,
  listPassages,
  type Match,
  type Passage,
  withExact,
} from '#core';
import { type Edit, editFence, lineMaker, type Words } from './edits.js';

export const UNWRITABLE =
  "Its real output cannot be written so that it reads back the same. A line of it may look like a prompt, or there is no place for it. Write ... for that line, or move all of the block's output into a fence below it, with `exec-output`.";
const MIXED_DOTS =
  'Its real output has "...", which would be read as a wildcard, and `match=exact` would turn off the wildcards that are written. Write the new lines yourself, or use `replace` in place of the wildcards.';

/**
 * The edits that make a block's written output agree with its run, or why there can be none.
 *
 * @param codes The commands whose exit code is to be recorded, by index.
 */
export function mendBlock(
  block: Block,
  run: BlockRun,
  codes: number[],
  fences: Fence[],
  file: string[],
): Edit[] | string {
  const { match } = block.settings;
  const passages = match === false ? [] : listPassages(block, run);
  const mends = passages.map((passage) => ({ passage, changes: mendLines(passage, match) }));
  const byFence = new Map<number, Edit[]>([[block.fenceIndex, []]]);
  const stated = new Set<number>();
  for (const { passage, changes } of mends) {
    const { command, statedCode, goesOn, fenceIndex } = passage;
    const hasPlace = !goesOn && (match ? !passage.isFixed : statedCode !== undefined);
    const code = run.commands[command]?.exitCode || undefined;
    const isRecorded = codes.includes(command) && hasPlace;
    if (isRecorded && match && code !== undefined) stated.add(command);
    const newCode = isRecorded ? code : statedCode;
    if (!changes.some(([sign]) => sign !== ' ') && newCode === statedCode) continue;
    if (passage.isFixed) return UNWRITABLE;
    const edits = editPassage(passage, changes, newCode, fences[fenceIndex] as Fence, file);
    byFence.set(fenceIndex, [...(byFence.get(fenceIndex) ?? []), ...edits]);
  }

  const words: Words = {};
  const others = codes.filter((command) => !stated.has(command));
  const exit = chooseExit(block, run, others, passages);
  if (exit !== undefined) words.exit = exit;
  const kept = mends.map(({ changes }) => changes.flatMap(([sign, text]) => (sign === '-' ? [] : text)));
  const addsDots = mends.some(({ passage, changes }) =>
    changes.some(([sign, text]) => sign === '+' && hasWildcard(text) && passage.real.includes(text)),
  );
  if (match && addsDots && !isExact(match)) {
    if (!passages.every(({ real }, index) => agrees(kept[index] ?? [], real, withExact(match))))
      return MIXED_DOTS;
    words.match = `match=${withExact(match)}`;
  } else if (match && !block.mustMatch && !block.outputFence && passages.length > 0) {
    // With nothing written, only its own `match` has a block compared.
    const isEmptied = kept.flat().length === 0 && !block.typing?.length;
    const keepsCode = passages.some(
      ({ command, statedCode }) => statedCode !== undefined && !codes.includes(command),
    );
    if (isEmptied && !keepsCode && stated.size === 0)
      words.match = match === true ? 'match' : `match=${match}`;
  }
  return [...byFence].flatMap(([index, edits]) => [
    ...edits,
    ...editFence(fences[index] as Fence, file, index === block.fenceIndex ? words : {}, edits),
  ]);
}

function mendLines({ written, real }: Passage, match: Match): Change[] {
  if (agrees(written, real, match)) return written.map((text) => [' ', text]);
  const changes = diffLines(written, real, match);
  return isExact(match) ? changes : keepWildcards(changes);
}

/** The `exit` that allows the codes of these commands, which no `[N]` line states. Nothing if the block's does. */
function chooseExit(
  block: Block,
  run: BlockRun,
  commands: number[],
  passages: Passage[],
): string | undefined {
  const { exit } = block.settings;
  const codeOf = (command: number): number => run.commands[command]?.exitCode ?? run.exitCode ?? 0;
  const last = lastToEnd(run);
  const isStated = (command: number): boolean =>
    passages.some((passage) => passage.command === command && passage.statedCode !== undefined);
  // Taking a wrong `[N]` away is all that a command needs which now ends as the block expects.
  const open = commands.filter(
    (command) => !(isStated(command) && codeOf(command) === 0 && (command !== last || exit[0] === 0)),
  );
  if (open.length === 0) return undefined;
  const others = open.includes(last) || typeof exit === 'string' ? [codeOf(last)] : exit;
  const codes = [...new Set([...others, ...open.map(codeOf)])].sort((a, b) => a - b);
  return codes.join() === '0' ? '' : `exit=${codes}`;
}

function editPassage(
  { line, indent, written, statedCode, codeLine }: Passage,
  changes: Change[],
  newCode: number | undefined,
  fence: Fence,
  file: string[],
): Edit[] {
  const toLine = lineMaker(fence, file, indent);
  let at = line - 1;
  const lines = changes.flatMap(([sign, text]) => {
    const own = sign === '+' ? toLine(text) : (file[at++] ?? '');
    return sign === '-' ? [] : own;
  });
  const edit = { line, count: written.length, lines };
  if (newCode === statedCode) return [edit];
  const code = newCode === undefined ? [] : [toLine(`[${newCode}]`)];
  return codeLine === undefined
    ? [{ ...edit, lines: [...lines, ...code] }]
    : [edit, { line: codeLine, count: 1, lines: code }];
}
