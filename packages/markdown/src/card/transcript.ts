import type { Block, BlockRun } from '#core';

import { describeExit } from './callout.js';
import { renderFrame } from './frame.js';
import { box, type CardNode, code, element, type Look, NOT_CONTENT, text } from './nodes.js';
import { renderOutput } from './output.js';

const FRAME_META = /^(?:title|frame)=/;
const NUMBERING = /^startLineNumber=/;
const NOT_A_COMMAND = /^\s*(?:#|$)/;

interface TranscriptOptions {
  meta: string[];
  showsOutput: boolean;
  look: Look;
}

/** Each command with its own output under it. The prompt is drawn by the stylesheet, so it is never copied. */
export function renderTranscript(
  block: Block,
  run: BlockRun | undefined,
  options: TranscriptOptions,
): CardNode[] {
  const { meta, showsOutput, look } = options;
  const { highlighter } = look;
  const firstNumber = Number(meta.find((word) => NUMBERING.test(word))?.replace(/\D/g, '') ?? 1);
  let sources = 0;
  const lines = block.script.split('\n');
  const commands = run?.commands.length
    ? run.commands
    : [{ lines: lines.length, output: '', exitCode: null }];
  const pipelines = new Map(run?.faults?.map((fault) => [fault.line, fault.pipeline]));
  const rows: CardNode[] = [];

  const source = (from: number, to: number) => {
    const isFirst = sources++ === 0;
    const own = meta.filter((word) => !FRAME_META.test(word) || (isFirst && !highlighter.frames));
    const words = own.flatMap((word) => shiftLineRanges(word, block, from, to));
    return code(
      block.lang,
      highlighter.frames
        ? [
            ...words.filter((word) => !NUMBERING.test(word)),
            'frame="none"',
            `startLineNumber=${firstNumber + from}`,
          ]
        : words,
      lines.slice(from, to).join('\n'),
    );
  };
  const addComments = (from: number, to: number): void => {
    const written = lines.slice(from, to).flatMap((line, offset) => (line.trim() ? from + offset : []));
    const [first] = written;
    if (first !== undefined)
      rows.push(box('bash-exec-comment', [source(first, (written.at(-1) ?? first) + 1)]));
  };

  let start = 0;
  for (const { lines: length, output, exitCode } of commands) {
    const end = start + length;
    const own = lines.slice(start, end);
    const offset = own.findIndex((line) => !NOT_A_COMMAND.test(line));
    const first = offset === -1 ? end : start + offset;
    const last = offset === -1 ? end : start + own.findLastIndex((line) => !NOT_A_COMMAND.test(line)) + 1;
    addComments(start, first);
    if (first < last) {
      const pipeline = pipelines.get(first);
      const hasOwnCode =
        commands.length > 1 && exitCode !== null && (exitCode !== 0 || pipeline !== undefined);
      const badge = hasOwnCode ? [renderBadge(exitCode, pipeline, look)] : [];
      rows.push(box('bash-exec-command', [source(first, last), ...badge]));
    }
    if (showsOutput) rows.push(...renderOutput(output, block, look));
    addComments(last, end);
    start = end;
  }

  const frame = renderFrame(block, highlighter, {
    count: sources,
    meta: meta.filter((word) => FRAME_META.test(word)),
  });
  return [...frame, box('bash-exec-transcript', rows)];
}

/** Kept short, because on a phone it shares a line with the command. */
function renderBadge(exitCode: number, pipeline: number[] | undefined, { words }: Look): CardNode {
  const label = `${/^\w{1,4}$/.test(words.exit) ? `${words.exit} ` : ''}${pipeline?.join('|') ?? exitCode}`;
  const properties = {
    className: ['bash-exec-command-exit'],
    title: describeExit(exitCode, pipeline, words).join(' · '),
    ...NOT_CONTENT,
  };
  return element('span', properties, [text(label)]);
}

/** `{2-3}` counts the lines of the fence. Make it count those of the piece from `from` up to `to`. */
function shiftLineRanges(word: string, { session }: Block, from: number, to: number): string[] {
  const [, name = '', list] = /^(\w+=)?\{([\d\s,-]+)\}$/.exec(word) ?? [];
  if (list === undefined) return [word];
  const ranges = list.split(',').map((range) => range.split('-').map(Number));
  const marked = Array.from({ length: to - from }, (_, offset) => offset + 1).filter((number) => {
    const inFence = (session?.origins[from + number - 1] ?? from + number - 1) + 1;
    return ranges.some(([low = 0, high = low]) => inFence >= low && inFence <= high);
  });
  return marked.length > 0 ? [`${name}{${marked}}`] : [];
}
