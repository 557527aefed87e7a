import {
  agrees,
  allows,
  type Block,
  type BlockRun,
  diffLines,
  type Fence,
  lastToEnd,
  listPassages,
  needsNoStatedCode,
  type Passage,
  tokenize,
} from '#core';

/** Puts `lines` in place of `count` lines of the file, from `line` on. */
export interface Edit {
  line: number;
  count: number;
  lines: string[];
}

const OPENING = /^(.*?)(`{3,}|~{3,})/;

/** The lines of a file, each with its own ending. */
export function splitLines(text: string): string[] {
  return text.match(/[^\r\n]*(?:\r\n?|\n)|[^\r\n]+$/g) ?? [];
}

export function applyEdits(file: string[], edits: Edit[]): string {
  const pieces: string[][] = [];
  let at = 0;
  for (const { line, count, lines } of edits.toSorted((a, b) => a.line - b.line || a.count - b.count)) {
    pieces.push(file.slice(at, line - 1), lines);
    at = line - 1 + count;
  }
  return [...pieces.flat(), ...file.slice(at)].join('');
}

/**
 * The edits that make a block's written output agree with its run. None if it does, and nothing if there is no
 * place to write it.
 *
 * @param recordsCodes Also write exit codes that the block does not allow.
 */
export function mendBlock(
  block: Block,
  run: BlockRun,
  fences: Fence[],
  file: string[],
  recordsCodes: boolean,
): Edit[] | undefined {
  const { match, exit } = block.settings;
  const passages = match === false ? [] : listPassages(block, run);
  const last = lastToEnd(run);
  const byFence = new Map<number, Edit[]>();
  for (const passage of passages) {
    const code = run.commands[passage.command]?.exitCode ?? 0;
    const isAllowed = needsNoStatedCode(block, run, passage.command);
    const isWrong = passage.statedCode === undefined ? match && !isAllowed : passage.statedCode !== code;
    const stated = recordsCodes && isWrong ? code || undefined : passage.statedCode;
    const agreed = agrees(passage.written, passage.real);
    if (agreed && stated === passage.statedCode) continue;
    if (passage.isMerged || (passage.fenceIndex === block.fenceIndex && !block.session)) return undefined;

    const edits = mendPassage(passage, stated, fences[passage.fenceIndex] as Fence, file);
    byFence.set(passage.fenceIndex, [...(byFence.get(passage.fenceIndex) ?? []), ...edits]);
  }
  const isStated =
    match &&
    passages.some(
      ({ command, statedCode }) => command === last && (run.exitCode !== 0 || statedCode !== undefined),
    );
  const newCode =
    recordsCodes && !isStated && run.exitCode !== null && !allows(exit, run.exitCode)
      ? run.exitCode
      : undefined;
  if (newCode !== undefined) byFence.set(block.fenceIndex, byFence.get(block.fenceIndex) ?? []);
  return [...byFence].flatMap(([index, edits]) => [
    ...edits,
    ...mendFence(fences[index] as Fence, file, edits, index === block.fenceIndex ? newCode : undefined),
  ]);
}

function mendPassage(
  { line, indent, written, real, statedCode, codeLine }: Passage,
  stated: number | undefined,
  fence: Fence,
  file: string[],
): Edit[] {
  const opening = file[fence.line - 1] ?? '';
  const ending = /[\r\n]+$/.exec(opening)?.[0] ?? '\n';
  // A list's marker becomes its indent, and a quote's stays.
  const prefix =
    (OPENING.exec(opening)?.[1] ?? '')
      .replace('\ufeff', '')
      .replace(/[^>\s]/g, ' ')
      .replace(/>$/, '> ') + indent;
  const toLine = (text: string): string => (text === '' ? prefix.trimEnd() : prefix + text) + ending;
  let at = line - 1;
  const changes = agrees(written, real)
    ? written.map((text) => [' ', text] as const)
    : diffLines(written, real);
  const lines = changes.flatMap(([sign, text]) => {
    const own = sign === '+' ? toLine(text) : (file[at++] ?? '');
    return sign === '-' ? [] : own;
  });
  const edit = { line, count: written.length, lines };
  if (stated === statedCode) return [edit];
  const code = stated === undefined ? [] : [toLine(`[${stated}]`)];
  return codeLine === undefined
    ? [{ ...edit, lines: [...lines, ...code] }]
    : [edit, { line: codeLine, count: 1, lines: code }];
}

/** Lengthen a fence that its new lines would close, and give it a new `exit`. */
function mendFence(fence: Fence, file: string[], edits: Edit[], exitCode: number | undefined): Edit[] {
  const opening = file[fence.line - 1] ?? '';
  const [, , marker = '```'] = OPENING.exec(opening) ?? [];
  const closer = new RegExp(`^[\\s>]*(${marker[0]}{3,})\\s*$`);
  const longest = edits
    .flatMap(({ lines }) => lines)
    .reduce((most, line) => Math.max(most, closer.exec(line)?.[1]?.length ?? 0), 0);
  const longer = longest >= marker.length ? marker.charAt(0).repeat(longest + 1) : marker;
  const heading = (exitCode === undefined ? opening : withExit(opening, exitCode)).replace(marker, longer);
  const result = heading === opening ? [] : [{ line: fence.line, count: 1, lines: [heading] }];
  if (longer === marker) return result;
  // An empty source may be no line, or one empty line.
  const first = fence.line + (fence.source === '' ? 0 : fence.source.split(/\r\n?|\n/).length);
  const index = [first, first + 1].find((at) => closer.test(file[at] ?? ''));
  if (index === undefined) return result;
  return [
    ...result,
    {
      line: index + 1,
      count: 1,
      lines: [(file[index] ?? '').replace(/[`~]{3,}/, (own) => (own.length > longer.length ? own : longer))],
    },
  ];
}

function withExit(opening: string, code: number): string {
  const [, head = '', meta = '', end = ''] = /^(.*?(?:`{3,}|~{3,})\s*\S*)(.*?)(\s*)$/s.exec(opening) ?? [];
  const word = code === 0 ? '' : ` exit=${code}`;
  let at = 0;
  for (const { name, text } of tokenize(meta)) {
    at = meta.indexOf(text, at) + text.length;
    if (name === 'exit')
      return head + meta.slice(0, at - text.length).trimEnd() + word + meta.slice(at) + end;
  }
  return head + meta + word + end;
}
