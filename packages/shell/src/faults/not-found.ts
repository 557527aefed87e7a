import { forEachChild, parse, type SyntaxNode } from 'unbash';
import { SCRIPT_NAME } from '../protocol/protocol.js';
import type { Fault } from './command.js';
import { isNegated } from './kinds.js';

const ENDING = ': command not found';
const MESSAGE = /([^\s:]+): (?:[a-z ]+: )?line \d+: (.+)$/;
const MOST_NAMES = 20;

/**
 * The names that this shell's own "command not found" gives in some raw output, where nothing handles that.
 * The message shows a failure at a depth where no status can be had: in `$( )`, a function, a job or a trap.
 *
 * @param sources All that the shell has been given, the present source last.
 */
export function findMissing(output: string, sources: string[]): string[] {
  if (!output.includes(ENDING)) return [];
  const names = new Set<string>();
  for (const piece of output.split(ENDING).slice(0, -1)) {
    const [, file = '', name] = MESSAGE.exec(piece.slice(-500)) ?? [];
    if (name && names.size < MOST_NAMES && isOurs(file, sources)) names.add(name);
  }
  return [...names].filter((name) => {
    const uses = sources.map((source) => listUses(source, name)).findLast((found) => found.length > 0);
    return !uses || uses.some((isHandled) => !isHandled);
  });
}

/** A fault at the first line from `from` on that has the name, or else at any that has it, or else at `from`. */
export function missingFault(name: string, source: string, from: number, checked: boolean): Fault {
  const lines = source.split('\n').map((text) => (/^\s*#/.test(text) ? '' : text));
  const found = [from, 0].map((first) =>
    lines.findIndex((text, index) => index >= first && text.includes(name)),
  );
  return {
    line: found.find((index) => index >= 0) ?? from,
    text: name,
    exitCode: 127,
    last: false,
    checked,
    kind: 'not-found',
  };
}

/** A child bash has another name. So does a sourced file, but its commands are this shell's. */
function isOurs(file: string, sources: string[]): boolean {
  if (file.endsWith(SCRIPT_NAME)) return true;
  const name = file.replace(/.*\//, '');
  return sources.some((source) =>
    source.match(/(?<=(?:^|[\s;&|(])(?:\.|source)\s+)\S+/g)?.some((path) => path.includes(name)),
  );
}

/** For each command called `name`: whether it is a condition, stands before `||`, or keeps its message for later. */
function listUses(source: string, name: string): boolean[] {
  const uses: boolean[] = [];
  const visit = (node: SyntaxNode, isHandled: boolean): void => {
    if (node.type === 'Command' && node.name?.value === name) {
      const savesErrors = node.redirects.some(
        (item) =>
          item.type === 'Redirect' && /^(?:2>>?|&>>?)$/.test(source.slice(item.pos, item.target?.pos).trim()),
      );
      uses.push(isHandled || savesErrors);
    }
    forEachChild(node, (child) => {
      const isCondition = 'clause' in node && child === node.clause;
      const isBeforeOr =
        node.type === 'AndOr' && node.commands.indexOf(child as never) <= node.operators.lastIndexOf('||');
      // The status of `$( )` is that of a bare assignment, but is lost among a command's words.
      const isLost = (node.type === 'Command' && node.name !== undefined) || node.type === 'Function';
      visit(child, isCondition || isBeforeOr || isNegated(node) || (isHandled && !isLost));
    });
  };
  if (source.includes(name)) visit(parse(source), false);
  return uses;
}
