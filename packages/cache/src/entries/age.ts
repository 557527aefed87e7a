import { join } from 'node:path';
import type { BlockRun, Plan } from '#page';
import { digest, isInside, type Project, readJson, writeNote } from '#page';

const DAY_MS = 24 * 60 * 60 * 1000;
const NETWORK_PROGRAMS =
  'curl wget httpie xh ftp sftp scp ssh rsync nc dig nslookup ping gh glab aws az gcloud docker podman kubectl helm ' +
  'terraform npm npx pnpm pnpx yarn bun bunx deno corepack pip pip3 pipx uv uvx poetry conda gem bundle cargo rustup ' +
  'composer mvn gradle dotnet brew apt apt-get dnf yum apk pacman';
// These work offline but for a few subcommands.
const NETWORK_SUBCOMMANDS = {
  git: ['clone', 'fetch', 'pull', 'ls-remote', 'submodule'],
  go: ['get', 'install', 'mod'],
};

export function maxAgeOf({ settings }: Plan, words: Set<string>): number {
  if (settings.maxAge !== undefined) return settings.maxAge || Infinity;
  const usesNetwork =
    NETWORK_PROGRAMS.split(' ').some((name) => words.has(name)) ||
    Object.entries(NETWORK_SUBCOMMANDS).some(
      ([name, verbs]) => words.has(name) && verbs.some((verb) => words.has(verb)),
    );
  return usesNetwork && settings.container?.network !== false ? DAY_MS : Infinity;
}

/** When results were last seen to come from a run is kept apart from their entry, which may be committed. */
export function noteRun(key: string, runs: BlockRun[], project: Project): void {
  writeNote(notePath(key, project), { results: identify(runs), at: Date.now() });
}

/** Infinite where that is not known. */
export function ageOf(key: string, runs: BlockRun[], project: Project): number {
  const note = readJson(notePath(key, project)) as { results?: string; at?: number } | null | undefined;
  return note?.results === identify(runs) ? Math.abs(Date.now() - Number(note.at)) : Infinity;
}

/** In the default folder it travels with the entry, when CI saves and restores that. */
function notePath(key: string, { cacheFolder, stateFolder }: Project): string {
  return join(
    isInside(cacheFolder, stateFolder) ? cacheFolder : join(stateFolder, 'ran'),
    `${key}.bash-exec.ran`,
  );
}

function identify(runs: BlockRun[]): string {
  return digest(runs.map(({ commands }) => commands.map(({ output }) => output)));
}
