import type { Block, BlockRun } from '#core';
import { describeExit } from './callout.js';
import { draft, type LineKind } from './draft.js';
import { aside, box, type CardNode, code, element, type Look, NOT_SEARCHED, text } from './nodes.js';
import { renderOutput } from './output.js';
import { hasWord, shiftLineRanges, textToCopy } from './source.js';

const NOT_A_COMMAND = /^\s*(?:#|$)/;

/** A command: its lines in the script, and what is shown under it. */
interface Row {
  from: number;
  to: number;
  results: CardNode[];
}

interface TranscriptOptions {
  meta: string[];
  showsOutput: boolean;
  look: Look;
}

/** Each command with its own output under it. */
export function renderTranscript(
  block: Block,
  run: BlockRun | undefined,
  options: TranscriptOptions,
): CardNode[] {
  const lines = block.script.split('\n');
  const rows = listRows(block, lines, run, options);
  const { meta, look } = options;
  return (look.highlighter.isFinished ? asOneBlock : asStack)(block, lines, rows, meta, look);
}

function listRows(
  block: Block,
  lines: string[],
  run: BlockRun | undefined,
  { showsOutput, look }: TranscriptOptions,
): Row[] {
  // A pasted session says where its commands start, even if it has not run.
  const starts = block.session?.exchanges.slice(1).map(({ scriptLine }) => scriptLine) ?? [];
  const commands = run?.commands.length
    ? run.commands
    : [...starts, lines.length].map((end, index) => ({
        lines: end - (starts[index - 1] ?? 0),
        output: '',
        exitCode: null,
      }));
  const pipelines = new Map(run?.faults?.map((fault) => [fault.line, fault.pipeline]));
  let end = 0;
  return commands.map(({ lines: length, output, exitCode }) => {
    const start = end;
    end += length;
    const own = lines.slice(start, end);
    const offset = own.findIndex((line) => !NOT_A_COMMAND.test(line));
    const from = offset === -1 ? end : start + offset;
    const to = offset === -1 ? end : start + own.findLastIndex((line) => !NOT_A_COMMAND.test(line)) + 1;
    const pipeline = pipelines.get(from);
    const hasOwnCode = commands.length > 1 && exitCode !== null && (exitCode !== 0 || pipeline !== undefined);
    const results = [
      ...(showsOutput ? renderOutput(output, block, look, 'row') : []),
      ...(hasOwnCode && from < to ? [renderBadge(describeExit(exitCode, pipeline, look.words, run))] : []),
    ];
    return { from, to, results };
  });
}

function renderBadge(parts: string[]): CardNode {
  return element('span', { ...NOT_SEARCHED, className: ['bash-exec-command-exit'] }, [
    text(parts.join(' · ')),
  ]);
}

/** The theme gets only the commands. Once it has drawn them, the results are put between its lines. */
function asOneBlock(block: Block, lines: string[], rows: Row[], meta: string[], look: Look): CardNode[] {
  const lineKinds = lines.map((): LineKind => 'comment');
  for (const { from, to } of rows)
    lineKinds.fill('continued', from, to).fill('prompt', from, Math.min(from + 1, to));
  const places = rows.flatMap(({ to, results }) => results.map(() => to - 1));
  const words = meta.flatMap((word) => shiftLineRanges(word, block, 0, lines.length));
  // Without a title, Expressive Code would take a line such as `# app.yml` out of a heredoc to make one.
  if (look.highlighter.frames && !hasWord(meta, 'title')) words.push('title=""');
  const notes = { kind: 'source', script: block.script, copy: textToCopy(block), lineKinds, places } as const;
  const children = [code(block.lang, words, block.script), ...rows.flatMap(({ results }) => results)];
  return [box('bash-exec-transcript', [draft(notes, children)])];
}

/** Where we never see the highlighted lines, as in Docusaurus: a block for each command, and a hidden one to copy. */
function asStack(block: Block, lines: string[], rows: Row[], meta: string[], look: Look): CardNode[] {
  const stack: CardNode[] = [];
  let sources = 0;
  const addSource = (className: string, from: number, to: number): void => {
    const written = lines.slice(from, to).flatMap((line, offset) => (line.trim() ? from + offset : []));
    const [first] = written;
    if (first === undefined) return;
    const end = (written.at(-1) ?? first) + 1;
    const own = meta.filter((word) => sources === 0 || !/^(?:title|frame)=/.test(word));
    const words = own
      .flatMap((word) => shiftLineRanges(word, block, first, end))
      // Docusaurus's way to say where the numbers start.
      .map((word) =>
        word.replace(
          /^showLineNumbers(?:=(\d+))?$/,
          (_, start = 1) => `showLineNumbers=${Number(start) + first}`,
        ),
      );
    if (look.highlighter.frames) words.push('frame="none"');
    stack.push(box(className, [code(block.lang, words, lines.slice(first, end).join('\n'))]));
    sources++;
  };
  for (const [index, { from, to, results }] of rows.entries()) {
    addSource('bash-exec-comment', rows[index - 1]?.to ?? 0, from);
    addSource('bash-exec-command', from, to);
    stack.push(...results);
  }
  addSource('bash-exec-comment', rows.at(-1)?.to ?? 0, lines.length);

  const copy = textToCopy(block);
  // Inline, so that a feed or a page without the stylesheet does not show the commands twice.
  const frame = aside('bash-exec-frame', [code(block.lang, [], copy)], { style: 'display:none' });
  const needsFrame = (sources > 1 || copy !== block.script) && !look.highlighter.frames;
  return [
    ...(needsFrame ? [frame] : []),
    element('div', { dataStacked: '', className: ['bash-exec-transcript'] }, stack),
  ];
}
