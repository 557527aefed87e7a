import type { Command, Statement, SyntaxNode } from 'unbash';
import { bodiesOf } from '../syntax/nodes.js';

const TESTS = /^(?:\[|test|let|read|type|hash|which|pgrep|getopts)$/;
// These fail only by a mistake that shows by itself, and watching one would slow a tight loop many times over.
const QUIET =
  /^(?::|true|echo|printf|shift|set|shopt|unset|export|local|declare|typeset|readonly|alias|trap|umask|pwd|break|continue|return|exit)$/;
const ASKS_QUIETLY: [name: RegExp, flag: RegExp][] = [
  [/^(?:[ef]?grep|rg)$/, /^(?:-[a-zA-Z]*q[a-zA-Z]*|--quiet|--silent)$/],
  [/^(?:cmp|diff)$/, /^(?:-[sq]|--silent|--quiet)$/],
  [/^command$/, /^-[vV]$/],
  [/^kill$/, /^-0$/],
  [/^nc$/, /^-\w*z/],
];

export function isNegated(node: SyntaxNode): boolean {
  return node.type === 'Pipeline' && node.prefixes.some((prefix) => prefix.type === 'Negation');
}

/** The parts of a statement whose failure no `||` handles. */
export function unhandledParts({ command, background }: Statement): readonly SyntaxNode[] {
  if (background) return [];
  return command.type === 'AndOr'
    ? command.commands.slice(command.operators.lastIndexOf('||') + 1)
    : [command];
}

/** Whether exit 1 from `node` may just be the answer "no". */
export function mayAnswerNo(node: SyntaxNode): boolean {
  if (node.type === 'Statement') return unhandledParts(node).some(mayAnswerNo);
  if (node.type === 'Pipeline') return isNegated(node) || node.commands.slice(-1).some(mayAnswerNo);
  if (node.type === 'Command') return isTest(node);
  if (node.type === 'Redirected') return mayAnswerNo(node.command);
  if (node.type === 'TestCommand' || node.type === 'ArithmeticCommand') return true;
  return bodiesOf(node).some((body) => body.slice(-1).some(mayAnswerNo));
}

/** Whether a statement inside a compound command can end in a failure that is worth a warning. */
export function canFail(node: SyntaxNode): boolean {
  if (node.type === 'Statement') {
    const parts = unhandledParts(node);
    const last = parts.at(-1);
    // `ping && break` is a condition, whatever the program.
    const isCondition =
      last?.type === 'Command' && /^(?:break|continue|exit|return)$/.test(last.name?.value ?? '');
    return !isCondition && parts.some(canFail);
  }
  if (node.type === 'Pipeline') return !isNegated(node) && node.commands.some(canFail);
  if (node.type === 'Redirected') return touchesFiles(node.redirects) || canFail(node.command);
  if (node.type !== 'Command') return bodiesOf(node).some((body) => body.slice(-1).some(canFail));
  if (isTest(node)) return false;
  if (touchesFiles(node.redirects)) return true;
  if (node.name) return !QUIET.test(node.name.value);
  return node.prefix.some((part) => part.type === 'Assignment' && /\$\((?!\()|`/.test(part.text));
}

function isTest({ name, args, redirects }: Command): boolean {
  const program = name?.value ?? '';
  const has = (flag: RegExp): boolean => args.some(({ text }) => flag.test(text));
  const discards = redirects.some(
    (item) =>
      item.type === 'Redirect' &&
      item.target?.value === '/dev/null' &&
      item.operator.endsWith('>') &&
      !item.descriptor,
  );
  return (
    TESTS.test(program) ||
    ASKS_QUIETLY.some(([names, flag]) => names.test(program) && has(flag)) ||
    (program.endsWith('grep') && discards) ||
    (program === 'git' && has(/^diff/) && has(/^--quiet$/))
  );
}

function touchesFiles(redirects: Command['redirects']): boolean {
  return redirects.some(
    (item) =>
      item.type === 'Redirect' && !item.operator.endsWith('&') && !item.target?.value.startsWith('/dev/'),
  );
}
