import { Scope, Shell } from '#shell';

/** Run a page's blocks with the shell package alone. */
export async function runInShell(blocks) {
  const scope = new Scope();
  const env = { PATH: process.env.PATH, LANG: 'C.UTF-8' };
  const shell = await Shell.start({ scope, bash: '/bin/bash', cwd: scope.folder, env });
  const results = [];
  for (const block of blocks) results.push(await shell.run(block));
  await shell.end();
  await scope.close();
  return results;
}
