import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

const SCRIPT = fileURLToPath(new URL('beside-build.js', import.meta.url));

/** Sets the turns going when Astro loads its first page. No page waits for them, only the end of the bundling. */
export function turnsBesideBuild(pageCount) {
  let turns;
  const start = () => {
    turns ??= promisify(execFile)(process.execPath, ['--jitless', SCRIPT, pageCount]);
  };
  const plugin = {
    name: 'turns',
    load: { order: 'pre', filter: { id: /\.mdx$/ }, handler: start },
    buildEnd: () => turns,
  };
  return {
    name: 'turns',
    hooks: { 'astro:config:setup': ({ updateConfig }) => void updateConfig({ vite: { plugins: [plugin] } }) },
  };
}
