import { parse } from 'unbash';

/**
 * Say what `text` leaves open, or nothing if bash would not wait for more: it is valid after all, or it
 * has a syntax error that bash should report itself. Starts a process, so it is for text that did not parse.
 */
export async function findUnfinished(text: string, bash: string): Promise<string | undefined> {
  const { execa } = await import('execa');
  const { stderr } = await execa(bash, ['--norc', '-n', '-O', 'extglob'], {
    input: text,
    env: { LC_ALL: 'C', BASH_ENV: '' },
    reject: false,
  });
  const opener = /looking for matching `(.)'/.exec(stderr)?.[1];
  if (opener)
    return /["'`]/.test(opener) ? `a quote (${opener}) is never closed` : `a "${opener}" is missing`;

  const endsEarly = /unexpected end of file|unexpected EOF/.test(stderr);
  if (!endsEarly && /syntax error/.test(stderr)) return undefined;

  const delimiter = /\(wanted `(.*)'\)/.exec(stderr)?.[1];
  if (delimiter !== undefined) return `a heredoc is never closed by a line that is exactly "${delimiter}"`;
  if (/(?<!\\)(?:\\\\)*\\\n$/.test(text)) return 'its last line ends in a backslash';
  // Bash 3.2 passes an open heredoc without a warning.
  if (!endsEarly)
    return /<<(?!<)/.test(text) && !parse(text).errors ? 'a heredoc is never closed' : undefined;

  const operator = /(\|\||&&|\|&?)\s*(?:#[^\n]*\s*)*$/.exec(text.slice(-1000))?.[1];
  if (operator) return `its last line ends in "${operator}"`;
  return parse(text).errors?.[0]?.message ?? 'a compound command is never closed';
}
