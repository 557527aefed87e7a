import { pathToFileURL } from 'node:url';
import { escapeRegex, type Rule } from '#page';
import type { Variables } from './environment.js';

const SECRET_NAME = /TOKEN|SECRET|PASSWORD|KEY/i;
// In KEYBOARD_LAYOUT or TOKENIZERS_PARALLELISM those letters mean something else.
const SECRET_WORD = /(?:TOKEN|SECRET|PASSWORD|(?<!MON|TUR|HOT|DON)KEY)S?(?![a-z])/i;
const ORDINARY_VALUE = /^(?:.{0,3}|true|false|none|null)$/i;
const SHORTEST_DOUBTFUL_SECRET = 16;
const URL_PASSWORD = /^(?:[a-z][\w+.-]*:\/\/)?[^\s/:@]*:([^\s/]+)@/i;
// One line of a longer secret is worth masking when it is too long to be ordinary text.
const SHORTEST_SECRET_LINE = 8;
// Letters by range, because a Unicode property takes a millisecond to compile, and this is compiled for each page.
const NAME_GOES_ON = String.raw`[\w\u00c0-\u1fff\u3040-\ud7ff-]|\.\w`;

/** Masks the secrets among a page's variables. */
export function secretRules(variables: Variables): Rule[] {
  const secrets = Object.entries(variables).flatMap(([name, value]) => {
    // A value written in `env` is there to be seen, unless it was copied from the build's environment.
    if (isSecret(name, value) && process.env[name] === value) {
      const lines = value.split(/\r?\n/).filter((line) => line.length >= SHORTEST_SECRET_LINE);
      return [value.trim().replaceAll('\r\n', '\n'), ...lines];
    }
    const password = /proxy|registry/i.test(name) ? URL_PASSWORD.exec(value)?.[1] : undefined;
    return password ? [password, decodeLeniently(password)] : [];
  });
  const source = anyOf(secrets.filter(Boolean), evenIfQuoted);
  return source ? [{ pattern: new RegExp(source, 'g'), replacement: () => '***' }] : [];
}

function isSecret(name: string, value: string): boolean {
  if (SECRET_WORD.test(name)) return !ORDINARY_VALUE.test(value) || /PASSWORD$/i.test(name);
  return (
    SECRET_NAME.test(name) &&
    (value.length >= SHORTEST_DOUBTFUL_SECRET || /^(?=.*\d)(?=.*[a-z]).{8}/i.test(value))
  );
}

/** Shows each real folder under its stand-in, wherever it is a whole path or the start of one. */
export function pathRules(standIns: [real: string, shown: string][]): Rule[] {
  const shown = new Map(
    standIns
      .filter(([real]) => real !== '/')
      .flatMap(([real, name]) => [[real, name] as const, [pathToFileURL(real).pathname, name] as const]),
  );
  const pattern = new RegExp(`(?:${anyOf([...shown.keys()])})(?!${NAME_GOES_ON})`, 'g');
  const replacement = (match: RegExpExecArray): string => {
    const [path] = match;
    // A short root such as /app could be the end of another path. A long one is not, even right after `-I`.
    const isTail = path.lastIndexOf('/') === 0 && /[\w.~-]/.test(match.input[match.index - 1] ?? '');
    return isTail ? path : (shown.get(path) ?? path);
  };
  return [{ pattern, replacement, needs: '/' }];
}

/** `set -x`, `export -p`, `printf %q` and JSON escape a value's punctuation. */
function evenIfQuoted(secret: string): string {
  return secret.replace(/[^\w\n\u0080-\uffff]/g, (sign) =>
    sign === "'" ? String.raw`(?:'\\''|\\?')` : String.raw`\\?${escapeRegex(sign)}`,
  );
}

function anyOf(texts: string[], toSource = escapeRegex): string {
  return texts
    .toSorted((a, b) => b.length - a.length)
    .map(toSource)
    .join('|');
}

function decodeLeniently(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}
