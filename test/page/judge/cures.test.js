import { expect, test } from 'vitest';
import { createProject, fence, frontmatter } from '../../helpers/project.js';
import { render } from '../../helpers/remark.js';

const session = (source, meta = '') => fence(source, `match ${meta}`, 'console');
const plain = (info, source) => `\`\`\`${info}\n${source}\n\`\`\`\n\n`;
const withMeta = (make, source, meta, added) => [make(source, meta), added, make(source, `${meta} ${added}`)];

// Each row is a page, what its message advises, and the page with that advice followed.
test.each([
  withMeta(fence, 'false', '', 'exit=1'),
  [fence('true', 'exit=1'), 'remove `exit`', fence('true')],
  [fence('false', 'exit=2'), 'change it to exit=1', fence('false', 'exit=1')],
  withMeta(fence, 'false\ntrue', 'match', 'exit=0,1'),
  [session('$ false\n$ true'), 'the line [1]', session('$ false\n[1]\n$ true')],
  [session('$ true\n[1]'), 'remove [1]', session('$ true')],
  withMeta(fence, 'false\ntrue', 'strict', 'exit=0,1'),
  [fence('false\ntrue', 'strict'), '`|| true`', fence('false || true\ntrue', 'strict')],
  withMeta(fence, 'false | cat', 'strict', 'exit=0,1'),
  [fence('false | cat', 'strict'), '`|| true`', fence('false | cat || true', 'strict')],
  [fence('x=$(tool)\ntrue'), '`path`', frontmatter({ path: 'bin' }) + fence('x=$(tool)\ntrue')],
  [fence('tool | cat'), '`path`', frontmatter({ path: 'bin' }) + fence('tool | cat')],
  withMeta(fence, 'trap "exit 3" EXIT', 'strict', 'exit=0,3').with(1, 'allow that code'),
  withMeta(fence, 'exec true\necho a', '', 'exit=any'),
  [fence('echo a', 'match'), '`exec-output`', fence('echo a', 'match') + plain('text exec-output', 'a')],
  [session('$ echo $$\n1'), 'write ...', session('$ echo $$\n...')],
  [
    session('$ echo $$\n1').replace('match', 'match=exact'),
    'use `replace`',
    frontmatter({ replace: { pattern: '/\\d+/', with: '1' } }) +
      session('$ echo $$\n1').replace('match', 'match=exact'),
  ],
  withMeta(session, '$ node\n...\n> 1 + 1\n2', '', 'repl').with(1, 'Add `repl`'),
  [session('$ true\n➜ echo a\na'), 'name its own in `prompt`', session('$ true\n➜ echo a\na', 'prompt="➜ "')],
  [session('$ true\n $ echo a\na'), 'the indent of', session('$ true\n$ echo a\na')],
  withMeta(session, '$ true\n# echo a\na', '', 'prompt="# "'),
  [session('$ echo a\n# Note\na'), 'move it above', session('# Note\n$ echo a\na')],
  withMeta(session, "$ printf 'Name: '; read n || true\nName: shop", '', 'answer="Name: => shop"'),
  [session('$ cat > notes\nhello'), 'heredoc', session('$ cat > notes <<E\nhello\nE')],
  withMeta(session, '$ bash --norc\nroot@box:/# true', '', 'repl').with(1, 'Add `repl`'),
  withMeta(session, '# echo a\na', 'strict', 'prompt="# "'),
  [
    fence('echo a') + plain('sh', 'echo b') + plain('text exec-output', 'b'),
    'Add `exec` to the block',
    fence('echo a') + plain('sh exec', 'echo b') + plain('text exec-output', 'b'),
  ],
  [plain('bash {exec}', 'true'), '`bash exec`', plain('bash exec', 'true')],
  [fence('true', 'ready=x'), 'Add `background`', fence('echo x; sleep 600', 'ready=x background')],
])('%j advises %s, which works', async (page, advice, cured) => {
  const check = async (text) => {
    const { error, warnings } = await render(text, { project: createProject({ 'bin/tool': '#!/bin/sh' }) });
    return [error?.message, ...warnings.map(({ message }) => message)].filter(Boolean).join('\n');
  };
  expect(await check(page)).toContain(advice);
  expect(await check(cured)).toBe('');
});
