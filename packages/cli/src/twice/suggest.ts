import type { PageSettings } from '#core';

/** What tends to vary, most specific first: its name, how to find it, and what to show instead. */
const KINDS: [name: string, pattern: RegExp, shown: string][] = [
  ['a UUID', /\b[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}\b/g, '<uuid>'],
  ['a time', /\b\d\d:\d\d:\d\d(?:\.\d+)?/g, '12:00:00'],
  ['a temporary name', /\btmp\.\w{6,}/g, 'tmp.XXXXXX'],
  ['a duration', /\b(?:\d+m)?\d+(?:\.\d+)? ?(?:[mµn]?s|seconds?)\b/g, '<time>'],
  ['a port', /(?<=localhost:|127\.0\.0\.1:)\d+/g, '<port>'],
  ['an id', /\b(?!\d+\b)[\da-f]{7,64}\b/g, '<id>'],
  ['a number', /\b\d+(?:\.\d+)?\b/g, '<n>'],
];

/** A hint for each kind of difference between two outputs. */
export function suggestRules(
  before: string[],
  after: string[],
  { stable, after: earlier }: PageSettings,
): string[] {
  if (before.toSorted().join('\n') === after.toSorted().join('\n'))
    return ['The same lines come in another order. Pipe them through `sort`.'];
  let texts = [before.join('\n'), after.join('\n')];
  const hints: string[] = [];
  for (const [name, pattern, shown] of KINDS) {
    const [first, second] = texts.map((text) => String(text.match(pattern)));
    if (first === second) continue;
    const orStable =
      name === 'an id' && !stable ? " If it is a git commit's, set `stable: true` instead." : '';
    hints.push(
      `For ${name}, add to \`replace\`: { pattern: '/${pattern.source}/', with: '${shown}' }.${orStable}`,
    );
    texts = texts.map((text) => text.replace(pattern, shown));
  }
  if (texts[0] !== texts[1])
    hints.push("For the rest, add a rule of your own to `replace`: { pattern: '/…/', with: '…' }.");
  const page = earlier === undefined ? 'the page' : 'the first page of the series';
  return [
    ...hints,
    `These go under \`exec\` in the frontmatter of ${page}. In a config file, double each backslash.`,
  ];
}
