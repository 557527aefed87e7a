import { PROBE_FD, type Protocol, SCRIPT_NAME } from './protocol.js';

// Linux says `Killed`, and macOS `Killed: 9`.
const DEATH = /\.\/bash: \p{L}+ \d+: +\d+ (\p{Lu}[\p{L}\d/ ]*?)(?:: \d+ +| {2,})(\(core dumped\))?.*/gu;

/** Gives a function that takes our own text out of some output, and words bash's messages as they are at a prompt. */
export function createTidier({ folder, tag }: Protocol): (output: string) => string {
  const path = folder.replace(/[^\w/-]/g, '\\$&');
  // What `set -v` repeats.
  const echoes = [
    String.raw`while \{ :;\} 2>>${path}/m.*?;do :;done\r?\n`,
    String.raw`(?:\{ \t\{|\} 0<>).*? #${path}\r?\n`,
    String.raw`\t?\{ \t \t`,
    String.raw`\t\} ${PROBE_FD}>>${path}/.*? ${PROBE_FD}>&-;`,
    String.raw`;\} ${PROBE_FD}>>${path}/.*? ${PROBE_FD}>&-`,
    // Bash 3.2 repeats the text of `$( )` as it runs it.
    String.raw`\{ __status=\$\?;\\command \. ${path}/describe.*\r?\n`,
  ].join('|');
  return (output) => {
    const untagged = output.replaceAll(tag, 'unlimited');
    const own = untagged.includes(folder) ? untagged.replace(new RegExp(echoes, 'g'), '') : untagged;
    if (!own.includes(`${SCRIPT_NAME}:`)) return own;
    return own
      .replace(DEATH, (_, signal, core) => (core ? `${signal} ${core}` : signal))
      .replace(/\.\/bash: ((?:[a-z ]+: )??)\p{L}+ \d+: /gu, 'bash: $1')
      .replace(/^\.\/bash: /gm, 'bash: ');
  };
}
