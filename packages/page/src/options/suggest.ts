// What other tools call our options.
const OTHER_NAMES: Record<string, string> = {
  returncode: 'exit',
  exitcode: 'exit',
  exitstatus: 'exit',
  status: 'exit',
  hidden: 'hide',
  silent: 'hide',
  result: 'output',
  bg: 'background',
  workdir: 'cwd',
  execute: 'exec',
};

/** The one of `names` that `word` is probably a slip for. */
export function suggest(word: string, names: string[]): string | undefined {
  const typed = word.toLowerCase().replace(/[-_]/g, '');
  const known = Object.hasOwn(OTHER_NAMES, typed) ? OTHER_NAMES[typed] : undefined;
  if (known && names.includes(known)) return known;
  const near = (slips: number): string | undefined =>
    names.find((name) => (slips < 2 || name.length >= 7) && withinSlips(typed, name.toLowerCase(), slips));
  return near(0) ?? near(1) ?? near(2);
}

/** A slip adds, drops or changes a letter, or swaps two. */
function withinSlips(a: string, b: string, slips: number): boolean {
  if (a === b) return true;
  if (a[0] === b[0]) return withinSlips(a.slice(1), b.slice(1), slips);
  if (slips === 0) return false;
  const swapped = a[0] === b[1] && a[1] === b[0];
  return (
    withinSlips(a.slice(1), b, slips - 1) ||
    withinSlips(a, b.slice(1), slips - 1) ||
    withinSlips(a.slice(1), b.slice(1), slips - 1) ||
    (swapped && withinSlips(a.slice(2), b.slice(2), slips - 1))
  );
}
