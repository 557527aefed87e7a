import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { execa } from 'execa';
import { REPOSITORY } from '../helpers/packages.js';
import { ASTRO, createSite } from './builds.js';
import { ms, race, report, time } from './measure.js';

const page = (first, word) =>
  `\`\`\`bash exec\n${first}\n\`\`\`\n\n\`\`\`bash exec hide=source\necho ${word}\n\`\`\`\n`;

export async function editing() {
  const { root } = createSite('editing', [page('sleep 6', 'start'), page('true', 'quick')], 'bashExec()');
  const cli = [join(REPOSITORY, 'packages/cli/bin.js'), 'check', 'src/pages/p1.mdx', '--cache', 'refresh'];
  const { check } = await race({ check: () => execa(process.execPath, cli, { cwd: root }) });
  report('`check` on one MDX page, reading the Astro config', ms(check), 'about 1 s');

  const server = execa(process.execPath, [ASTRO, 'dev', '--host', '127.0.0.1', '--ignore-lock'], {
    cwd: root,
    env: { ASTRO_TELEMETRY_DISABLED: '1', ASTRO_DISABLE_UPDATE_CHECK: 'true', NO_COLOR: '1' },
    timeout: 120_000,
    reject: false,
  });
  try {
    let address;
    for await (const line of server) {
      address ??= /http:\/\/127\.0\.0\.1:\d+\//.exec(line)?.[0];
      if (!line.includes('watching for file changes')) continue;
      const edit = async (word) => {
        writeFileSync(join(root, 'src/pages/p0.mdx'), page('sleep 6', word));
        while (!(await (await fetch(`${address}p0`)).text()).includes(`>${word}<`)) await sleep(20);
      };
      await edit('start');
      const first = await time(() => edit('first'));
      // The author thinks.
      await sleep(7000);
      const second = await time(() => edit('second'));
      report(
        'In dev, an edit after a block that sleeps 6 s',
        `${ms(first)} the first time, then ${ms(second)}`,
        'then under 1 s',
        second < 1000,
      );
      server.kill();
    }
  } finally {
    server.kill();
    await server;
  }
}
