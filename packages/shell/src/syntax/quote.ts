/** One word for any POSIX shell. */
export function quote(text: string): string {
  return /^[\w/.-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}

/** The runner's code has to be one line, or `set -v` would echo parts that cannot be told from the page's. */
export function onOneLine(quoted: string): string {
  return quoted.replaceAll('\n', () => String.raw`'$'\n''`);
}
