import { forEachChild, type Statement, type SyntaxNode } from 'unbash';
import { bodiesOf, canWrap, isLoop } from '../syntax/nodes.js';
import { splitCommands } from '../syntax/split.js';
import { canFail, isNegated, mayAnswerNo, unhandledParts } from './kinds.js';

interface Span {
  start: number;
  end: number;
  background: boolean;
}

/** A part of a command whose exit status is worth knowing: a statement, or what stands before `&&`. */
export interface Step {
  start: number;
  end: number;
  /** The lengths of the pipelines that could have ended it. PIPESTATUS of any other length is left over. */
  pipelineLengths: number[];
  /** What runs next in the same command, whose start shows the status. Nothing for the last step. */
  next?: Span;
  /** It is inside a loop, a branch, a group or a subshell. */
  nested?: boolean;
  /** Exit 1 is no failure: always, or unless this step, a test that comes first, was passed. */
  answersNo?: boolean | Step;
  /** It ends a loop's body, and `next` starts it. So `next` also sees the status from before the loop, which this step records. */
  entry?: Step;
  /** It only serves another step. */
  isWitness?: boolean;
}

/** The last step is that of the last statement. */
export function listSteps(statements: Statement[], source: string, entersSubshells: boolean): Step[] {
  const spanOf = (node: SyntaxNode | undefined): Span | undefined =>
    node && {
      start: node.pos,
      end: node.end,
      background: node.type === 'Statement' && node.background === true,
    };
  const stepOf = (node: SyntaxNode, next: SyntaxNode | undefined): Step => ({
    start: node.pos,
    end: node.end,
    pipelineLengths: (node.type === 'Statement' ? partsOf(node) : [node]).flatMap(pipelineLength),
    next: spanOf(next),
  });

  function inside(node: SyntaxNode): Step[] {
    if (node.type === 'Statement') return unhandledParts(node).flatMap(inside);
    if (node.type === 'Pipeline')
      return isNegated(node) || !entersSubshells ? [] : node.commands.flatMap(inside);
    if (node.type === 'Redirected') return inside(node.command);
    if (node.type === 'Subshell' && !entersSubshells) return [];
    const head =
      isLoop(node) && canWrap(node, source)
        ? (node.type === 'While' ? node.clause : node.body).commands[0]
        : undefined;
    return bodiesOf(node).flatMap((body) =>
      body.flatMap((statement, index) => {
        const next = body[index + 1] ?? head;
        if (!next || !canWrap(next, source) || !canFail(statement)) return inside(statement);
        const step = { ...stepOf(statement, next), nested: true, answersNo: mayAnswerNo(statement) };
        if (body[index + 1]) return [...inside(statement), step];
        const entry = { ...step, next: spanOf(node), isWitness: true };
        return [...inside(statement), entry, { ...step, entry }];
      }),
    );
  }

  return statements.flatMap((statement, index) => {
    const { command } = statement;
    const parts = partsOf(statement);
    const steps = inside(statement);
    const own = stepOf(statement, statements[index + 1]);
    // A test that stands alone is there to fail, so only a compound command's last test is excused, and a counter.
    if (parts.length === 1 && bodiesOf(command).length > 0) own.answersNo = mayAnswerNo(command);
    if (command.type === 'ArithmeticCommand') own.answersNo = /\+\+|--|[^=!<>]=[^=]/.test(command.body);
    const lastTest = parts.findIndex((part) => !mayAnswerNo(part)) - 1;
    for (const [position, part] of parts.entries()) {
      if (command.type !== 'AndOr' || command.operators[position] !== '&&') continue;
      const isPipeline = pipelineLength(part).length > 0;
      const step = { ...stepOf(part, parts[position + 1]), isWitness: !isPipeline };
      if (isPipeline || position === lastTest) steps.push(step);
      if (position === lastTest && !command.operators.slice(position).includes('||')) own.answersNo = step;
    }
    return [...steps, own];
  });
}

function partsOf({ command, background }: Statement): readonly SyntaxNode[] {
  return background ? [] : command.type === 'AndOr' ? command.commands : [command];
}

function pipelineLength(node: SyntaxNode): number[] {
  // In `! a | b`, a failing stage is the point.
  return node.type === 'Pipeline' && node.commands.length > 1 && !isNegated(node)
    ? [node.commands.length]
    : [];
}

const STATUS = /(?<!\\)\$\{?\?|PIPESTATUS/;

/** Whether the first statement of `source` looks at `$?` or `PIPESTATUS`. */
export function readsStatus(source: string): boolean {
  if (!STATUS.test(source)) return false;
  const [command] = splitCommands(`${source}\n`);
  const statement = command?.statements[0];
  if (!statement) return false;
  let text = '';
  let from = statement.pos;
  let heredocs = '';
  const skipQuoted = (node: SyntaxNode): void => {
    if (node.type === 'HereDoc') {
      if (!node.delimiter?.quoted) heredocs += node.body.text;
    } else if (node.type === 'SingleQuoted' && node.pos >= from) {
      text += source.slice(from, node.pos);
      from = node.end;
    } else {
      forEachChild(node, skipQuoted);
    }
  };
  skipQuoted(statement);
  return STATUS.test(text + source.slice(from, statement.end) + heredocs);
}
