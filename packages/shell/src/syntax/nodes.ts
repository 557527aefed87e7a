import type { Statement, SyntaxNode } from 'unbash';

// After a redirection, a keyword on the same line would be read as a plain word.
const KEYWORD_FOLLOWS = /[ \t]*[}a-z]/y;

/** The lists of statements that a compound command runs for their effect, as opposed to its conditions. */
export function bodiesOf(node: SyntaxNode): (readonly Statement[])[] {
  if (node.type === 'Redirected') return bodiesOf(node.command);
  if (node.type === 'Case') return node.items.map(({ body }) => body.commands);
  if (node.type === 'If')
    return [node.then, ...node.elif.map(({ then }) => then), node.else].flatMap((list) =>
      list ? [list.commands] : [],
    );
  const isBlock = node.type === 'Subshell' || node.type === 'BraceGroup' || node.type === 'Select';
  return isBlock || isLoop(node) ? [node.body.commands] : [];
}

export function isLoop(
  node: SyntaxNode,
): node is Extract<SyntaxNode, { type: 'For' | 'ArithmeticFor' | 'While' }> {
  return node.type === 'For' || node.type === 'ArithmeticFor' || node.type === 'While';
}

/** Whether braces with a redirection can go around it. */
export function canWrap(node: SyntaxNode, source: string): boolean {
  KEYWORD_FOLLOWS.lastIndex = node.end;
  return !(node.type === 'Statement' && node.background) && !KEYWORD_FOLLOWS.test(source);
}
