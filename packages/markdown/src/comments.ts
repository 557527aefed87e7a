import type { Code, Html, Node } from 'mdast';
import type { Processor } from 'unified';
import { opensBlock, readFenceLine } from './fence-line.js';

/** The nodes in which Markdown and MDX hold a comment. */
export const COMMENT_TYPES = ['html', 'mdxFlowExpression', 'mdxTextExpression'] as const;

type Holder = Node & { value: string };

// What stands in a raw element is not a comment.
const HTML_COMMENT = /<(script|style|textarea)\b[\s\S]*?(?:<\/\1|$)|<!--[\s\S]*?(?:-->|$)/gi;

/** Whether the node was made from a comment. */
export function isComment({ data }: Code): boolean {
  return data !== undefined && 'isComment' in data;
}

/**
 * The comments in a node that open as fences do, as code nodes, behind any other HTML that it holds.
 * Nothing if it has none.
 */
export function liftComments(node: Holder, source: string): (Html | Code)[] | undefined {
  if (!node.value.includes('exec')) return undefined;
  const { line = 1, column = 1 } = node.position?.start ?? {};
  if (node.type !== 'html') {
    const lifted = toCode(expressionAsWritten(node, source), line, column, 0);
    return lifted && [lifted];
  }
  const lifted: Code[] = [];
  const rest = node.value.replace(HTML_COMMENT, (comment, _, offset: number) => {
    const before = node.value.slice(0, offset).split('\n');
    const indent = before.at(-1)?.length ?? 0;
    const fence = toCode(comment, line + before.length - 1, column + indent, indent);
    if (fence) lifted.push(fence);
    return fence ? '' : comment;
  });
  if (lifted.length === 0) return undefined;
  return rest.trim() === '' ? lifted : [{ type: 'html', value: rest.replace(/\n\s*\n/g, '\n') }, ...lifted];
}

/** MDX takes up to two spaces from each line of an expression, which would flatten a heredoc. */
function expressionAsWritten({ value, position }: Holder, source: string): string {
  if (!position) return `{${value}}`;
  const { start, end } = position;
  const [first = '', ...rest] = source.split(/\r\n?|\n/).slice(start.line - 1, end.line);
  const prefix = readFenceLine(first)?.prefix ?? first.slice(0, start.column - 1);
  return [first.slice(prefix.length), ...rest.map((line) => withoutPrefix(line, prefix))].join('\n');
}

/** A later line of a block, without the indentation and quote marks that its first line has. */
export function withoutPrefix(line: string, prefix: string): string {
  let length = 0;
  while (
    length < prefix.length &&
    (/\s/.test(line.charAt(length)) || (line[length] === '>' && prefix[length] === '>'))
  )
    length++;
  return line.slice(length);
}

function toCode(comment: string, line: number, column: number, indent: number): Code | undefined {
  const [first = '', ...rest] = comment.split(/\r\n?|\n/);
  const opening = readFenceLine(first);
  if (!opening?.isComment || !opensBlock(opening)) return undefined;
  const lines = opening.tail.includes(opening.closer) ? [] : rest;
  const [body = ''] = lines
    .map((text) => withoutPrefix(text, ' '.repeat(indent)))
    .join('\n')
    .split(opening.closer);
  return {
    type: 'code',
    lang: opening.lang,
    meta: opening.meta,
    value: body.replace(/(?:^|\n)[ \t]*$| $/, ''),
    data: { isComment: true } as Code['data'],
    position: { start: { line, column }, end: { line: line + lines.length, column: 1 } },
  };
}

interface Builder {
  resume(): string;
  sliceSerialize(token: object): string;
  enter(node: Html, token: object): void;
  exit(token: object): void;
}

/** Docusaurus reads HTML comments in MDX with remark-comment, which leaves them out of the tree. This keeps ours. */
export function keepComments(processor: Processor): void {
  function comment(this: Builder, token: object): void {
    this.resume();
    const value = this.sliceSerialize(token);
    if (!toCode(value, 1, 1, 0)) return;
    this.enter({ type: 'html', value }, token);
    this.exit(token);
  }
  const data = processor.data() as { fromMarkdownExtensions?: unknown[] };
  const isDropping = data.fromMarkdownExtensions?.some(
    (extension) => (extension as { exit?: { comment?: unknown } }).exit?.comment,
  );
  if (isDropping) data.fromMarkdownExtensions?.push({ exit: { comment } });
}
