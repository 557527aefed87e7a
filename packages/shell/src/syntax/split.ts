import { forEachChild, parse, type Statement, type SyntaxNode } from 'unbash';

/** What bash reads before it runs anything: a line of statements, with its continuations and heredocs. */
export interface Command {
  /** Offset of the command, counting the comments and blank lines above it. */
  start: number;
  end: number;
  /** Empty for a block of comments, and for text that did not parse. */
  statements: Statement[];
  /** False for the rest of a block from the first point that is invalid or unfinished. */
  parsed: boolean;
}

// Anything left open at the end of the source swallows this word.
const END_WORD = 'end_of_block';
const REST_OF_LINE = /(?:[ \t;]|\\\n)*(?:#[^\n]*)?\n/y;

/** Split `source`, which ends in a newline, into commands that cover all of it. */
export function splitCommands(source: string): Command[] {
  const script = parse(source + END_WORD);
  const firstError = (script.errors ?? []).reduce((first, { pos }) => Math.min(first, pos), Infinity);
  const hasHeredocs = source.includes('<<');
  const commands: Command[] = [];
  let statements: Statement[] = [];
  let start = 0;
  let reach = 0;

  for (const [index, statement] of script.commands.entries()) {
    const next = script.commands[index + 1];
    if (!next) break;
    statements.push(statement);
    reach = Math.max(reach, statement.end, hasHeredocs ? heredocsEnd(statement) : 0);
    if (reach > source.length) break;
    REST_OF_LINE.lastIndex = reach;
    if (!REST_OF_LINE.test(source) || REST_OF_LINE.lastIndex > next.pos) continue;
    const end = REST_OF_LINE.lastIndex;
    if (end > firstError) break;
    commands.push({ start, end, statements, parsed: true });
    statements = [];
    start = end;
  }

  if (start === source.length) return commands;
  const parsed = /^(?:[ \t]*(?:#[^\n]*)?\n)*$/.test(source.slice(start));
  const last = commands.at(-1);
  if (parsed && last) last.end = source.length;
  else commands.push({ start, end: source.length, statements: [], parsed });
  return commands;
}

/** A statement's range leaves out its heredoc bodies. One that is never closed ends at infinity. */
function heredocsEnd(node: SyntaxNode): number {
  if (node.type === 'HereDoc') return node.closing?.end ?? Infinity;
  if (node.type === 'Word') return 0;
  let end = 0;
  forEachChild(node, (child) => {
    end = Math.max(end, heredocsEnd(child));
  });
  return end;
}

export function isComplete(source: string): boolean {
  return splitCommands(`${source}\n`).every((command) => command.parsed);
}

export function countLines(text: string): number {
  let count = 0;
  for (let at = text.indexOf('\n'); at !== -1; at = text.indexOf('\n', at + 1)) count++;
  return count;
}
