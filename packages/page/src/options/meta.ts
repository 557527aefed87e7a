import { type BlockOptions, blockSchema, parseRegexLiteral } from './schema.js';
import { suggest } from './suggest.js';
import { type Token, tokenize } from './tokens.js';
import { describeMisplaced, validate } from './validate.js';

const NAMES = Object.keys(blockSchema.shape);
const REPEATABLE = new Set(['expect', 'forbid', 'inputs', 'answer', 'requires']);
const TAKES_PATTERN = new Set(['expect', 'forbid', 'ready', 'prompt', 'repl']);
const TAKES_FLAG = new Set('strict hide transcript background cache match fork repl edit'.split(' '));
const CANNOT_MIX: [option: string, reason: string, others: string][] = [
  ['save', 'runs nothing', 'background exit expect forbid stdin answer repl retry edit'],
  ['edit', 'runs nothing', 'background exit expect forbid stdin answer repl retry session fork requires'],
  ['background', 'does not wait for the block', 'answer repl retry'],
  ['stdin', 'takes the place of the keyboard', 'answer repl'],
];
// What other tools offer for leaving a block out.
const CONDITIONS = /^(?:skip|skipif|ignore|no-?run|if|unless|only|os|platform)$/i;
const ESCAPES: Record<string, string> = { n: '\n', t: '\t', '\\': '\\', '"': '"', "'": "'" };

export interface Meta {
  /** `true` and `false` as written, nothing if the word is not there. */
  exec: boolean | undefined;
  /** It says `exec-output`. */
  isOutput?: true;
  options: BlockOptions;
  /** What is not ours, for the highlighter. */
  rest: string[];
  errors: string[];
  warnings: string[];
}

export function parseMeta(text: string): Meta {
  const meta: Meta = { exec: undefined, options: {}, rest: [], errors: [], warnings: [] };
  const given: Record<string, unknown> = {};
  for (const token of tokenize(text)) {
    const { name = '' } = token;
    if (token.text === 'exec-output') {
      meta.isOutput = true;
      continue;
    }
    // Other plugins and themes read `file` too, also with no value.
    if (name === 'file') meta.rest.push(token.text);
    if (name === 'file' && !token.value) continue;
    if (name !== 'exec' && !NAMES.includes(name)) {
      meta.rest.push(token.text);
      const warning = describeStranger(token);
      if (warning) meta.warnings.push(warning);
      continue;
    }
    try {
      // Even with a bad value the block counts as ours, so that the error is seen.
      if (name === 'exec') meta.exec = true;
      const value = readValue(token);
      if (name === 'exec') meta.exec = readSwitch(value);
      else if (REPEATABLE.has(name)) given[name] = [...((given[name] as unknown[]) ?? []), value];
      else if (name in given) throw new Error(`\`${name}\` is given twice. Keep one.`);
      else given[name] = value;
    } catch (error) {
      meta.errors.push((error as Error).message);
    }
  }
  const { value = {}, errors = [] } = validate(blockSchema, given);
  meta.options = value;
  meta.errors.push(...errors, ...findConflicts(value));
  return meta;
}

/** A word that is not `exec` but was surely meant to be. */
export function findMisspelledExec(text: string): string | undefined {
  return tokenize(text).find(({ name }) => name && name !== 'exec' && suggest(name, ['exec']))?.name;
}

function readValue({ name = '', value, quoting, text }: Token): unknown {
  if (quoting === 'curly') throw new Error(describeCurly(text));
  if (quoting === 'unclosed') {
    throw new Error(`The quotes in \`${text}\` do not pair up. Close them, and write a quote inside as \\".`);
  }
  if (TAKES_FLAG.has(name) || name === 'exec') {
    // `fork=1` is a name.
    const flag = value === undefined || (name === 'fork' && /^\d/.test(value) ? undefined : readFlag(value));
    if (flag !== undefined) return flag;
  }
  if (value === undefined)
    throw new Error(`\`${name}\` needs a value. Write ${name}=…, with no space around the =.`);
  if (/^-?\d+$/.test(value) && (name === 'maxLines' || (name === 'ready' && !quoting))) return Number(value);
  if (TAKES_PATTERN.has(name) && !quoting) {
    try {
      const regex = parseRegexLiteral(value);
      if (regex) return regex;
    } catch (error) {
      throw new Error(`\`${text}\` is not valid. ${(error as Error).message}. For plain text, use quotes.`);
    }
  }
  const isPath = name === 'save' || name === 'inputs' || name === 'file';
  return value.replace(isPath ? /\\(["'])/g : /\\(.)/g, (written, letter) => ESCAPES[letter] ?? written);
}

function readFlag(value: string): boolean | undefined {
  if (/^(?:true|1|on|yes)$/i.test(value)) return true;
  return /^(?:false|0|off|no)$/i.test(value) ? false : undefined;
}

function readSwitch(value: unknown): boolean {
  if (typeof value === 'boolean') return value;
  throw new Error(`\`exec\` cannot be '${value}'. Write \`exec\` alone, or exec="false" to turn it off.`);
}

function describeCurly(text: string): string {
  return `\`${text}\` has curly quotes (“ ” or ‘ ’). Use straight quotes (" or ').`;
}

function describeStranger({ name, text, quoting }: Token): string | undefined {
  if (quoting === 'curly') return describeCurly(text);
  if (!name) return undefined;
  if (CONDITIONS.test(name))
    return `\`${name}\` is not an option, so this block runs all the same. Write exec=false to leave it out, or name a program that it needs, as in requires=docker.`;
  const meant = suggest(name, NAMES);
  return describeMisplaced(name) ?? (meant && `\`${name}\` is not an option. Did you mean \`${meant}\`?`);
}

function findConflicts(options: BlockOptions): string[] {
  const errors: string[] = [];
  if (options.ready !== undefined && !options.background) {
    errors.push('`ready` waits for a block that keeps running. Add `background`.');
  }
  const has = (name: string): boolean => ![undefined, false].includes(options[name as 'edit']);
  for (const [option, reason, others] of CANNOT_MIX.filter(([name]) => has(name))) {
    for (const name of others.split(' ').filter(has))
      errors.push(`\`${name}\` does not work with \`${option}\`, which ${reason}. Remove one.`);
  }
  return errors;
}
