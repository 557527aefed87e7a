import { quote } from '#shell';
import { findOnPath } from './programs.js';
import type { StandIns } from './stand-ins.js';

const PAGERS = ['less', 'more'];

/** On a terminal, a pager that is called by name waits for a key, and no option stops that. These give it a pipe. */
export function pagerStandIns(path: string, bash: string): StandIns {
  const standIns: StandIns = {};
  for (const name of PAGERS) {
    const real = findOnPath(name, path);
    const command = [bash, '--norc', '-o', 'pipefail', '-c', '"$0" "$@" | cat', real ?? ''];
    if (real) standIns[name] = `exec ${command.map(quote).join(' ')} "$@"`;
  }
  return standIns;
}
