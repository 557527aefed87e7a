import { parse } from 'unbash';
import { isComplete } from './split.js';

export function mayDefineAliases(text: string): boolean {
  return /\b(?:alias|unalias|source|eval)\b|(?:^|[\s;&|])\.\s/.test(text);
}

/** From the output of `alias -p`, the aliases that open or close a construct, which the parser cannot see. */
export function findSyntaxAliases(listing: string): Set<string> {
  const names = new Set<string>();
  for (const { command } of parse(listing).commands) {
    if (command.type !== 'Command') continue;
    const definition = command.args.at(-1);
    if (!definition) continue;
    const [, name, quoted = ''] = /^([^=]+)='(.*)'$/s.exec(definition.text) ?? [];
    const value = quoted.replaceAll(`'\\''`, `'`);
    // A probe puts `;}` after it, which an empty value, a last `&` or `;` and a comment do not allow.
    const takesProbe = !/(?:^|[&;])\s*$|(?:^|\s)#/.test(value);
    if (name && !(takesProbe && isComplete(value))) names.add(name);
  }
  return names;
}

export function usesAnyAlias(text: string, names: Set<string>): boolean {
  return names.size > 0 && text.split(/[\s;&|()]+/).some((word) => names.has(word));
}
