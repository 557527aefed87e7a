import { readdirSync } from 'node:fs';
import { homedir, hostname, userInfo } from 'node:os';
import { expect, test } from 'vitest';
import { suggestRules } from '../../../packages/cli/dist/twice/suggest.js';
import { cli } from '../../helpers/astro.js';
import { createProject, fence, frontmatter } from '../../helpers/project.js';
import { render } from '../../helpers/remark.js';

const COMMIT = fence('git init -q; git commit -q --allow-empty -m a; git log --format="%h %an"');

test('--twice fails on what varies, and the rules that it suggests cure that', async () => {
  const page = fence('date +%T; mktemp; echo "pid $$"; echo same');
  const project = createProject({
    'a.md': page,
    'b.md': frontmatter({ stable: true }) + COMMIT + fence('touch f; ls -l f'),
  });
  const { stdout, exitCode } = await cli(project, ['check', '--twice']);
  expect([exitCode, stdout]).toEqual([1, expect.stringMatching(/✓ b\.md.*- pid \d+.*\+ pid \d+/s)]);
  const replace = [...stdout.matchAll(/pattern: '(.*)', with: '(.*)' \}/g)].map(([, pattern, shown]) => ({
    pattern,
    with: shown,
  }));
  expect(replace).toHaveLength(3);
  project.write({ 'a.md': frontmatter({ replace }) + page });
  expect((await cli(project, ['check', '--twice', 'a.md'])).exitCode).toBe(0);
});

test('`stable` hides the builder, and leaves ordinary words and the page’s own settings', async () => {
  const [inHome] = readdirSync(homedir());
  const source = `whoami; id; id -gn; hostname; uname -n; touch f; ls -l f; echo ${homedir()}/${inHome} ${userInfo().username} ${userInfo().username}@${hostname()}`;
  const { outputs } = await render(fence(source) + fence('git config --global user.name Ada') + COMMIT, {
    stable: true,
  });
  expect(outputs[0].replace(/ +/g, ' ').split('\n')).toEqual([
    'user',
    'uid=1000(user) gid=1000(user) groups=1000(user)',
    'user',
    'host',
    'host',
    '-rw-r--r-- 1 user user 0 Jan 1 12:00 f',
    `/home/user/${inHome} ${userInfo().username} user@host`,
    '',
  ]);
  expect(outputs[2]).toMatch(/^\w+ Ada\n$/);
});

test("`stable` leaves a group that is not the builder's, and a /root that is only text", async (context) => {
  context.skip(userInfo().uid !== 0, 'needs root');
  const { outputs } = await render(
    fence('touch f; chgrp daemon f; ls -l f') + fence("echo 'WORKDIR /root/no-such-app'; echo 'cd /root'"),
    { stable: true },
  );
  expect(outputs).toEqual([
    expect.stringMatching(/ 1 user daemon +0 Jan {2}1 12:00 f/),
    'WORKDIR /root/no-such-app\ncd /root\n',
  ]);
});

test('it offers `stable` only where that is off, and says where in a series the rules go', async () => {
  const id = fence('echo commit a$(od -An -N8 -tx1 /dev/urandom | tr -d " ")');
  const project = createProject({
    'a.md': frontmatter({ stable: true }) + fence('true'),
    'b.md': frontmatter({ after: './a.md' }) + id,
    'c.md': id,
  });
  const { stdout } = await cli(project, ['check', '--twice', '--reporter', 'json']);
  const [, later, alone] = JSON.parse(stdout).pages.map(({ blocks }) => blocks[0].message);
  expect([later.includes('`stable'), alone.includes('`stable')]).toEqual([false, true]);
  expect(later).toContain('the first page of the series');
});

test.each([
  ['id 123e4567-e89b-12d3-a456-426614174000', 'id 923e4567-e89b-12d3-a456-42661417400f'],
  ['done in 1m2.5s', 'done in 980 ms'],
  ['http://localhost:4321/', 'http://localhost:50123/'],
  ['[main 3f2a9c1] Add', '[main 77b0e4d] Add'],
])('the rules for %j and %j make them the same', async (...texts) => {
  const hints = suggestRules([texts[0]], [texts[1]], {}).join('\n');
  const rules = hints.match(/\{ pattern: .*? \}(?=\.)/g).join(', ');
  const page = `---\nexec:\n  replace: [${rules}]\n---\n${texts.map((text) => fence(`echo '${text}'`)).join('')}`;
  const { outputs } = await render(page);
  expect([outputs[0], hints]).toEqual([outputs[1], expect.not.stringContaining('For the rest')]);
});
