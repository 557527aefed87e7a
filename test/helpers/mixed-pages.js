// Builds a series of pages from a seed, out of pieces that each use some options.

export const STALE = 'stale';

/** Mulberry32. */
function randomOf(seed) {
  let state = seed * 2654435761;
  const next = () => {
    state = (state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(state ^ (state >>> 15), state | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  };
  return { chance: (share) => next() < share, pick: (items) => items[Math.floor(next() * items.length)] };
}

const fence = (info, ...lines) => [`\`\`\`${info}`, ...lines, '```', ''];
const bash = (meta, ...lines) => fence(`bash exec ${meta}`.trim(), ...lines);
const session = (meta, ...lines) => fence(`console exec ${meta}`.trim(), ...lines);

/** Those that pass, once their old output is updated. `job` is a process that never ends by itself. */
const sound = ({ pick }, { id, job, fork }) => [
  () => bash(fork, `x=${id}; echo "$x" > ${id}.out`),
  () => session(fork, `${pick(['$', 'me@mac shop %', '(venv)$', '~/shop $'])} echo a b`, STALE),
  () => session('', '# Count', '$ for i in 1 2; do', '>   echo $i', '> done', STALE, '', '# Next', '$ true'),
  () => session(pick(['', 'match']), '$ echo "[0]"', '[0]'),
  () => session('match', '$ echo a; false', STALE, '[1]'),
  () => [...bash('', 'seq 3'), ...fence('text exec-output', STALE)],
  () => [
    ...bash('', `nano ${id}.out`),
    ...fence('text exec edit', 'text'),
    ...session('', `$ cat ${id}.out`, STALE),
  ],
  () => fence(`text exec save=${id}.out`, 'saved'),
  () => session('retry=20s match', `$ ((++tries_${id} > 1)) && echo ready`, 'ready'),
  () => session('answer="Name: => shop"', "$ read -p 'Name: ' name", STALE),
  () => session('repl', '$ bash --norc', 'root@box:/# echo inner', STALE),
  () => bash('background', job),
  () => bash('', `${job} &`),
  () => bash('session=other', 'echo other'),
  () => ['<!-- bash exec', 'hidden=1', '-->', ''],
  () => [
    ...bash(
      'background',
      `until [ -e "$HOME/go-${id}" ]; do sleep 0.02; done; echo 1 > "$HOME/${id}.done"; ${job}`,
    ),
    ...bash('', `touch "$HOME/go-${id}"`),
    ...bash(fork, 'sleep 0.1'),
    ...bash('retry=20s', `cat "$HOME/${id}.done"`),
  ],
];

/** `update --exit-codes` may make these pass. */
const RECORDABLE = [
  bash('', '(exit 3)'),
  session('match', '$ echo no; false', STALE, '$ true'),
  bash('exit=1', 'true'),
];

/** Nothing may make these pass. */
const BROKEN = [
  [...bash('', 'cd nosuch'), ...bash('', 'rm -f "$PROJECT_ROOT"/*/*/mine.txt')],
  bash('', 'nosuch'),
  session('match', '$ nosuch', STALE, '$ true'),
  bash('timeout=300ms', 'sleep 30'),
  bash('expect=yes', 'echo no'),
  bash('', 'sh -c "kill $\\$"'),
  bash('', '> tool touch made'),
  session('', '$ env A=1 true', 'root@box:/# rm -f "$PROJECT_ROOT"/*/*/mine.txt'),
  session('repl strict', '$ bash --norc', 'root@box:/# nosuch', 'root@box:/# true'),
  ...['>>> 1 + 1', '(venv)$ ls', ' $ ls', '# remark'].map((line) =>
    session('match', '$ echo a', line, STALE),
  ),
];

const ENDINGS = [
  bash('exit=1', 'exit 1'),
  bash('', 'exit'),
  bash('requires=nosuch strict=false', 'nosuch'),
  bash('exit=1', 'set -e; false'),
  bash('', 'exec true'),
  bash('exit=any', 'kill -9 $$'),
  bash('', 'trap "echo bye" EXIT'),
];

/** Each prints something else once `PROBE` has changed from a to b. */
const PROBES = [
  session('match', '$ echo $PROBE', STALE),
  session('match', '$ echo "Checking... $([ $PROBE = a ] || echo "not ")ok"', STALE),
  session('match=unordered', '$ echo ...; echo $PROBE', STALE),
  session('match', '$ echo "$PROBE pages in $$ ms"', `${STALE} pages in ... ms`),
  session('match', '$ echo "[$([ $PROBE = a ]; echo $?)]"', STALE),
  session('match', '$ echo "# $PROBE"', `# ${STALE}`),
  session('match repl', '$ bash --norc', 'root@box:/# echo $PROBE', STALE),
  [...bash('match', 'echo "$PROBE..."'), ...fence('text exec-output', STALE)],
];
const PROBE_FOR_PAGE_MATCH = session('', '$ [ $PROBE = a ] || echo text', STALE);

/** Its folder is `s<seed>`, where `work` has the author's files. */
export function buildSeries(seed, job) {
  const random = randomOf(seed);
  const { chance, pick } = random;
  const folder = `s${seed}`;
  const hasCwd = chance(0.2);
  const match = pick([undefined, undefined, true, 'exact', 'unordered']);
  const pages = Array.from({ length: pick([1, 1, 2, 3]) }, () => []);
  const add = (lines) => pick(pages).push(...lines);
  pages[0].push(...bash('', 'mkdir -p demo && cd demo && SUB=nosuch'));
  for (let count = pick([1, 2, 3, 4]); count > 0; count--) {
    const fork = hasCwd ? '' : pick(['', 'fork', 'fork=trip']);
    const piece = pick(sound(random, { id: `f${count}`, job, fork }))();
    add(piece);
  }
  // With `cwd`, a file that was saved on one run is the author's on the next.
  if (hasCwd) pages[0].splice(4, 0, ...bash('', 'rm -f ./*.out'));
  const fault = pick([undefined, undefined, 'recordable', 'broken']);
  if (fault) add(pick(fault === 'broken' ? BROKEN : RECORDABLE));
  add(match && chance(0.3) ? PROBE_FOR_PAGE_MATCH : pick(PROBES));
  if (hasCwd && chance(0.3))
    pages.at(-1).push(...bash('exit=any', 'nano ../mine.txt'), ...fence('text exec edit', 'lost'));
  else if (chance(0.4)) pages.at(-1).push(...pick(ENDINGS));

  const first = {
    ...(hasCwd ? { cwd: `${folder}/work` } : chance(0.3) && { files: `${folder}/work` }),
    teardown: pick([[], 'rm -f ./*.txt', `rm -f "$PROJECT_ROOT/${folder}/work/$SUB/mine.txt"`]),
    tty: chance(0.1),
  };
  const files = pages.map((lines, index) => {
    const exec = { match, strict: chance(0.3), ...(index === 0 ? first : { after: `./${index - 1}.md` }) };
    const text = [
      '---',
      `exec: ${JSON.stringify(exec)}`,
      '---',
      '',
      'Prose.',
      '',
      ...bash('', 'true'),
      ...lines,
    ].join('\n');
    return [`${folder}/${index}.md`, chance(0.1) ? text.replaceAll('\n', '\r\n') : text];
  });
  const mayBeRefused = hasCwd && (fault === 'recordable' || pages.flat().includes('lost'));
  return { folder, pages: Object.fromEntries(files), isBroken: fault === 'broken', mayBeRefused };
}
