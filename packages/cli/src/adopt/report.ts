import { basename, dirname } from 'node:path';
import { glob } from 'tinyglobby';
import { forLog, type Project, plural, statOf } from '#core';
import type { Terminal } from '../terminal.js';
import type { Candidate, Reason } from './candidates.js';
import { TRIAL_TIMEOUT_MS } from './trial.js';

const MOST_PLACES = 8;
const MOST_DIFF_LINES = 12;
const IN_CONTAINER = "Set `container: 'debian:12'`, or another image";

/** In the order of the report: first what one line of options can cure. */
const GROUPS: [causes: Reason['cause'][], heading: string, cure: string][] = [
  [['program'], 'A program is missing', 'Install it, or name its folder in `path`'],
  [['file'], 'A sample file is missing', 'Put it in a folder, and name that in `files`'],
  [['root', 'install', 'machine', 'outside'], 'Would reach past the scratch folder', IN_CONTAINER],
  [['network'], 'Would use the network', 'Use a `container` whose network is on'],
  [
    ['cwd'],
    'Would work in your own files, where `adopt` runs nothing',
    'Use `files` or a `container`, or mark it yourself',
  ],
  [
    ['slow'],
    `Still running after ${TRIAL_TIMEOUT_MS / 1000}s`,
    'Mark it yourself, with `background`, `answer` or nothing but `exec`',
  ],
  [['fails', 'clash'], 'Fails', 'Fix the example, or give it what it needs with `files` or a hidden block'],
  [['elsewhere'], 'Needs another machine, a daemon or a desktop', 'Leave it, or mark it yourself'],
  [['placeholder'], 'Has a placeholder', 'Leave it, or fill that in'],
  [['empty'], 'Has nothing to run', 'Leave it, or mark it yourself with its `prompt`'],
  [
    ['varies'],
    'Live, but its output varies from run to run',
    '`check --twice` suggests `replace` rules. Then add `match`',
  ],
  [
    ['differs'],
    'Live, but its written output (-) differs from the real one (+)',
    'If the real one is right, run `update`. Then add `match`',
  ],
];

export interface Remark extends Reason {
  /** `README.md:12` */
  place: string;
  operands: string[];
}

/** What a page's fences would do, before any of them runs. */
export function listCandidates(name: string, candidates: Candidate[], terminal: Terminal): void {
  for (const { fence, words, script, held, users } of candidates) {
    if (users && held) continue;
    const lines = script.trim().split('\n');
    const place = `${name}:${fence.line}`;
    const gist = (fence.source.trim().split('\n')[0] ?? '').slice(0, 80);
    if (held) terminal.print(terminal.paint('dim', forLog(`${place}  held back (${held.detail}): ${gist}`)));
    else terminal.print(forLog(`${place}  ${users ? `will write (${words.save ?? 'edit'})` : 'will run'}`));
    for (const line of held ? [] : lines) terminal.print(`    | ${forLog(line)}`);
  }
}

export async function printRemarks(remarks: Remark[], project: Project, terminal: Terminal): Promise<void> {
  for (const [causes, heading, cure] of GROUPS) {
    const own = remarks.filter(({ cause }) => causes.includes(cause));
    if (own.length === 0) continue;
    terminal.print(`\n${terminal.paint('yellow', heading)}: ${plural(own.length, 'fence')}. ${cure}.`);
    const groups = new Map<string, Remark[]>();
    for (const remark of own) {
      const key = remark.diff ? remark.place : remark.detail;
      groups.set(key, [...(groups.get(key) ?? []), remark]);
    }
    const folders = await findFolders(own, project);
    for (const group of [...groups.values()].sort((a, b) => b.length - a.length)) {
      const { detail, diff = [] } = group[0] as Remark;
      const more = group.length > MOST_PLACES ? `, and ${group.length - MOST_PLACES} more` : '';
      const places =
        group
          .slice(0, MOST_PLACES)
          .map(({ place }) => place)
          .join(', ') + more;
      terminal.print(forLog(`  ${detail ? `${detail}${folders.get(detail) ?? ''}  at ` : ''}${places}`));
      for (const line of diff.slice(0, MOST_DIFF_LINES)) terminal.print(`    | ${forLog(line)}`.trimEnd());
      if (diff.length > MOST_DIFF_LINES) terminal.print('    | …');
    }
    const samples = causes.includes('program') ? listSamples(own, project) : [];
    if (samples.length > 0)
      terminal.print(
        forLog(
          `  These fences also name ${samples.join(', ')}, which the project has. Bring that in with \`files\`.`,
        ),
      );
  }
}

function isExecutable(path: string): boolean {
  const stats = statOf(path);
  return stats?.isFile() === true && (stats.mode & 0o111) !== 0;
}

/** While its program is missing, no fence can say which files it would miss. */
function listSamples(remarks: Remark[], { root, options }: Project): string[] {
  const names = new Set(options.files ? [] : remarks.flatMap(({ operands }) => operands));
  return [...names]
    .filter((name) => /^\w[\w./-]*$/.test(name) && statOf(`${root}/${name}`))
    .slice(0, MOST_PLACES);
}

/** For each missing program or file that the project has, the option that brings it in. */
async function findFolders(remarks: Remark[], { root }: Project): Promise<Map<string, string>> {
  const isProgram = remarks[0]?.cause === 'program';
  if (!isProgram && remarks[0]?.cause !== 'file') return new Map();
  const names = [...new Set(remarks.map(({ detail }) => detail))].filter((name) =>
    /^[\w][\w./-]*$/.test(name),
  );
  const options = {
    cwd: root,
    deep: 6,
    ignore: ['**/node_modules'],
    onlyFiles: isProgram,
    expandDirectories: false,
    followSymbolicLinks: false,
  };
  const paths = (
    await glob(
      names.map((name) => `**/${name}`),
      options,
    )
  )
    .map((path) => path.replace(/\/$/, ''))
    .filter((path) => isProgram === isExecutable(`${root}/${path}`))
    .sort((a, b) => a.length - b.length);
  return new Map(
    names.flatMap((name): [string, string][] => {
      const path = paths.find((found) => found === name || found.endsWith(`/${name}`));
      if (path === undefined) return [];
      const isLoose = path === basename(path) && statOf(`${root}/${path}`)?.isFile();
      const folder = isProgram ? dirname(path) : isLoose ? path : path.slice(0, -name.length - 1) || '.';
      return [[name, ` (${isProgram ? 'path' : 'files'}: '${folder}')`]];
    }),
  );
}
