import { basename } from 'node:path';
import { forEachChild, parse, type SyntaxNode } from 'unbash';
import { SHELLS, WRAPPERS } from './programs.js';

export interface SimpleCommand {
  /** As written, without quotes. */
  program: string;
  name: string;
  args: string[];
}

/** What a script does, as far as its text shows. */
export interface Parsed {
  /** At any depth, also those that another command is given to run. */
  commands: SimpleCommand[];
  /** Where output is redirected to. */
  targets: string[];
  /** Where input is redirected from. */
  sources: string[];
  assignments: [name: string, value: string][];
  /** What loops go through. */
  items: string[];
  loopNames: string[];
  /** The script without quoted text, heredocs and comments. */
  bare: string;
  isValid: boolean;
}

const RUNS_REST = /^(?:-exec(?:dir)?|-ok|-[xX]|--exec(?:-batch)?)$/;

export function parseScript(source: string, found = emptyParsed()): Parsed {
  const script = parse(source);
  const bare = source.split('');
  const visit = (node: SyntaxNode): void => {
    if (['SingleQuoted', 'DoubleQuoted', 'AnsiCQuoted', 'HereDocBody'].includes(node.type))
      bare.fill('"', node.pos, node.end);
    if (node.type === 'Assignment' && node.value.type === 'Word')
      found.assignments.push([node.name, node.value.value]);
    if (node.type === 'Redirect' && node.operator.includes('>') && node.target)
      found.targets.push(node.target.value);
    if (node.type === 'Redirect' && node.operator === '<' && node.target)
      found.sources.push(node.target.value);
    if (node.type === 'For') found.loopNames.push(node.name.value);
    if (node.type === 'For') found.items.push(...(node.wordlist ?? []).map(({ value }) => value));
    if (node.type === 'Command' && node.name) {
      const words = [node.name, ...node.args].map((word) => (word.type === 'Word' ? word.value : word.text));
      addCommand(words, found);
      const isForShell = words.some((word) => SHELLS.has(word));
      const writesScript = node.redirects.some(
        (to) => to.type === 'Redirect' && /\.(?:ba)?sh$/.test(to.target?.value ?? ''),
      );
      for (const redirect of node.redirects) {
        const text = redirect.type === 'HereDoc' ? redirect.body.text : '';
        if (text && (isForShell || writesScript || isShellScript(text))) parseScript(text, found);
      }
    }
    forEachChild(node, visit);
  };
  visit(script);
  found.bare += `${bare.join('').replace(/(?:^|\s)#.*/gm, '')}\n`;
  found.isValid &&= !script.errors?.length;
  return found;
}

export function isShellScript(text: string): boolean {
  return /^#!.*\b(?:ba|da|z)?sh\b/.test(text);
}

function emptyParsed(): Parsed {
  return {
    commands: [],
    targets: [],
    sources: [],
    assignments: [],
    items: [],
    loopNames: [],
    bare: '',
    isValid: true,
  };
}

function addCommand([program, ...args]: string[], found: Parsed): void {
  if (program === undefined) return;
  const name = basename(program).replace(/^(python|pip)[\d.]+$/, '$1');
  const runFrom = (index: number): void => addCommand(index < 0 ? [] : args.slice(index), found);
  // `command -v sudo` runs nothing.
  if (name === 'command' && /^-[vV]/.test(args[0] ?? ''))
    return void found.commands.push({ program, name: 'type', args });
  if (!WRAPPERS.has(name) || /^(?:sudo|doas)$/.test(name)) found.commands.push({ program, name, args });
  if (WRAPPERS.has(name)) {
    for (const [, variable, value = ''] of args.map((arg) => /^(\w+)=(.*)/s.exec(arg) ?? []))
      if (variable) found.assignments.push([variable, value]);
    const takesValue = (arg = ''): boolean => /^-[uIgCs]$/.test(arg) && name !== 'command';
    const start = args.findIndex(
      (arg, index) => !/^(?:-|\w+=|[\d.]+[smhd]?$)/.test(arg) && !takesValue(args[index - 1]),
    );
    if (/\s/.test(args[start] ?? '')) parseScript(args.slice(start).join(' '), found);
    else runFrom(start);
  } else if (name === 'python' && args[0] === '-m') runFrom(1);
  else if (name === 'find' || name === 'fd') runFrom(args.findIndex((arg) => RUNS_REST.test(arg)) + 1 || -1);
  else if (name === 'eval' && !args.some((arg) => arg.startsWith('$'))) parseScript(args.join(' '), found);
  else if (name === 'trap') parseScript(args[0] ?? '', found);
  else if (name === 'alias')
    for (const arg of args) parseScript(arg.replace(/^[^=]*=?/, '').replace(/^(["'])(.*)\1$/s, '$2'), found);
  else if (SHELLS.has(name) || name === 'su') {
    const flag = args.findIndex((arg) => /^-\w*c$/.test(arg));
    if (flag !== -1) parseScript(args[flag + 1] ?? '', found);
  }
}
