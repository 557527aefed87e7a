import { existsSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { homedir } from 'node:os';
import { execaSync } from 'execa';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { createProject, fence, frontmatter } from '../../helpers/project.js';
import { render } from '../../helpers/remark.js';

afterEach(() => vi.unstubAllEnvs());

test('a page starts in an empty folder that is its home, with a built environment', async () => {
  vi.stubEnv('UNRELATED', 'leak');
  vi.stubEnv('BASH_ENV', '/dev/null');
  const project = createProject({}, { name: 'my café' });
  const source =
    'ls -A; echo $PWD $HOME "$PROJECT_ROOT/a" $TMPDIR $TZ $PAGER "[$UNRELATED$BASH_ENV]"; x=é; echo ${#x} "${PATH%%:*}"';
  expect((await render(fence(source), { project })).outputs).toEqual([
    '/home/user /home/user /project/a /tmp UTC cat []\n1 /project/node_modules/.bin\n',
  ]);
});

test("git's global config is the page's own", async () => {
  const home = createProject({ '.gitconfig': '[user]\nname = Author\n' });
  vi.stubEnv('HOME', home.root);
  const { outputs } = await render(
    fence('git config --global user.name || echo none\ngit config --global user.name Page; ls -A ~'),
  );
  expect(outputs).toEqual(['none\n.gitconfig\n']);
  expect(home.read('.gitconfig')).toContain('Author');
});

test.for(['npm', 'git', 'python3', 'cargo'])('%s starts as it does outside', async (tool, { skip }) => {
  const outside = execaSync(tool, ['--version'], { reject: false, cwd: homedir() });
  if (outside.failed) skip();
  expect((await render(fence(`${tool} --version`))).outputs).toEqual([`${outside.stdout}\n`]);
});

test('version managers are pointed at the real home', async () => {
  const home = createProject({ '.rustup/x': '', '.asdf/x': '', '.tool-versions': 'nodejs 1.0\nruby 2.0\n' });
  vi.stubEnv('HOME', home.root);
  vi.stubEnv('RUSTUP_HOME', undefined);
  vi.stubEnv('ASDF_DATA_DIR', undefined);
  const project = createProject({ '.tool-versions': 'nodejs 3.0\n' });
  const { outputs } = await render(fence('echo $RUSTUP_HOME $ASDF_NODEJS_VERSION $ASDF_RUBY_VERSION'), {
    project,
  });
  expect(outputs).toEqual([`${home.root}/.rustup 3.0 2.0\n`]);
});

test('passEnv lets names and prefixes through, and a real home is not removed', async () => {
  const home = createProject({ marker: 'mine\n' });
  for (const [name, value] of Object.entries({ HOME: home.root, APP_A: '1', APP_B: '2', APPLE: '3' }))
    vi.stubEnv(name, value);
  const { outputs } = await render(
    frontmatter({ passEnv: 'HOME' }) + fence('cat ~/marker; echo $APP_A$APP_B$APPLE $PWD'),
    { passEnv: 'APP_*' },
  );
  expect(outputs).toEqual(['mine\n12 /home/user\n']);
  expect(home.has('marker')).toBe(true);
});

test('files are copies, path comes first, and cwd starts in the project', async () => {
  const project = createProject({
    'kit/a.txt': 'a',
    'kit/.hidden': '',
    'kit/sub/run': '#!/bin/sh\necho ran',
    'one.txt': 'mine',
    'bin/wc': '#!/bin/sh\necho own wc',
  });
  symlinkSync('../one.txt', project.path('kit/link'));
  const source = 'ls -A; sub/run; wc; echo changed | tee a.txt link one.txt >/dev/null';
  const copied = await render(frontmatter({ files: ['kit', 'one.txt'], path: 'bin' }) + fence(source), {
    project,
  });
  expect(copied.outputs).toEqual(['.hidden\na.txt\nlink\none.txt\nsub\nran\nown wc\n']);
  expect([project.read('kit/a.txt'), project.read('one.txt')]).toEqual(['a', 'mine']);
  expect((await render(frontmatter({ cwd: 'kit' }) + fence('pwd; echo ~'), { project })).outputs).toEqual([
    '/project/kit\n/home/user\n',
  ]);
});

test.each([
  [{ cwd: 'nowhere' }, '`cwd` names "nowhere", which does not exist'],
  [{ files: 'nowhere' }, '`files` names "nowhere"'],
  [{ setup: 'echo why; false' }, '`setup` failed. It ended with exit code 1'],
  [{ setup: 'exit 0' }, 'It ended the shell'],
  [{ setup: 'cd nowhere\ntrue', strict: true }, 'In `setup`: `cd nowhere` failed'],
])('%j fails the page', async (options, message) => {
  expect((await render(frontmatter(options) + fence('true'))).error.message).toContain(message);
});

test('a shell that is not bash is named', async () => {
  expect((await render(fence('true'), { shell: 'false' })).blocks[0].message).toMatch(
    /false did not start as bash does/,
  );
});

test('setup runs unseen in every shell; sessions share files but not state', async () => {
  const page =
    fence('x=main; echo a > f; echo $n') +
    fence('echo "[$x] $n"; cat f; x=other', 'session=two') +
    fence('echo $x; exit') +
    fence('echo $n');
  const { outputs } = await render(page, { setup: 'echo unseen; echo >> count; n=$(grep -c "" count)' });
  expect(outputs).toEqual(['1\n', '[] 2\na\n', 'main\n', '3\n']);
});

test('stdin is for its block alone, and leaves no trace in the shell', async () => {
  const page =
    fence('echo file > f; exec < f; : arg; (exit 3) | (exit 4)', 'exit=any') +
    fence(
      'echo $? ${PIPESTATUS[*]} $_ $LINENO\nread -r a\nread -r b; echo $a $b',
      'stdin="one\\ntwo\\nunread\\n"',
    ) +
    fence('cat');
  expect((await render(page)).outputs).toEqual(['', '4 3 4 arg 2\none two\n', 'file\n']);
});

test('a failure says which option would have helped', async () => {
  vi.stubEnv('MY_SETTING', 'x');
  const project = createProject({ 'data.csv': '' });
  const message = async (source, meta) => (await render(fence(source, meta), { project })).blocks[0].message;
  expect(await message('test -n "$MY_SETTING"')).toContain('passEnv: MY_SETTING');
  expect(await message('cat data.csv')).toMatch(/data.csv is in the project.*`files: data.csv`.*`cwd: .`/);
  expect(await message('read -r x', 'stdin="a"')).toContain('Finish `stdin` with \\n');
  expect(await message('cat other.csv $NEVER_SET')).not.toMatch(/passEnv|files/);
});

test('replace takes text and regexes, across colours and reads', async () => {
  const rules = [
    { pattern: '/(\\d+)ms$/', with: '<$1>' },
    { pattern: 'a.c', with: '$&' },
  ];
  const source = "printf 'took 1\\e[1m2'; sleep 0.05; printf '3ms\\e[0m\\nabc a.c 2024\\n'";
  const { outputs } = await render(frontmatter({ replace: rules }) + fence(source, 'expect="<123>"'), {
    replace: { pattern: /\d{4}/, with: 'YEAR' },
  });
  expect(outputs).toEqual(['took <123>\nabc $& YEAR\n']);
});

test('a rule that cuts characters in two leaves long output whole', async () => {
  const { outputs } = await render(fence("printf a; printf '😀%.0s' {1..3000}"), {
    replace: [{ pattern: /./, with: '$&' }],
  });
  expect(outputs).toEqual([`a${'😀'.repeat(3000)}`]);
});

describe('secrets', () => {
  const SECRET = 's3cr3t-v4lue';

  test.each([
    ['whole', 'echo $API_TOKEN'],
    ['across reads', 'printf ${API_TOKEN:0:4}; sleep 0.05; echo ${API_TOKEN:4}'],
    ['across commands', 'printf ${API_TOKEN:0:4}\necho ${API_TOKEN:4}'],
    ['across colours', 'printf "${API_TOKEN:0:4}\\e[31m${API_TOKEN:4}\\e[0m\\n"'],
    ['copied through env', 'echo $COPIED_KEY'],
    ['in a proxy URL', 'x=${https_proxy%@*}; echo ${x##*:}'],
  ])('are masked when printed %s, in the page, the report, the cache and errors', async (_, source) => {
    const inProxy = source.includes('proxy');
    vi.stubEnv('API_TOKEN', inProxy || source.includes('COPIED') ? 'other' : SECRET);
    vi.stubEnv('COPIED_KEY', source.includes('COPIED') ? SECRET : 'other');
    vi.stubEnv('https_proxy', inProxy ? `http://me:${SECRET}@127.0.0.1:9` : undefined);
    const project = createProject();
    const options = {
      project,
      passEnv: 'API_*',
      env: { COPIED_KEY: process.env.COPIED_KEY },
      cacheDir: 'cache',
    };
    const passed = await render(fence(source, 'transcript'), options);
    const failed = await render(fence(`${source}; false`), options);
    expect([passed.outputs, failed.outputs]).toEqual([['***\n'], ['***\n']]);
    const stored = readdirSync(project.path('cache')).map((name) =>
      readFileSync(project.path(`cache/${name}`), 'utf8'),
    );
    expect(stored).toHaveLength(1);
    expect([passed.html, failed.error.message, ...stored].join()).not.toMatch(/s3cr|v4lue/);
  });

  test.each([
    ['set -x', 'set -x; : "$API_TOKEN"', "+ : '***'\n"],
    ['declare -p', 'declare -p API_TOKEN', 'declare -x API_TOKEN="***"\n'],
    ['printf %q', 'printf %q "$API_TOKEN"', '***'],
    ['JSON', `'${process.execPath}' -p 'JSON.stringify(process.env.API_TOKEN)'`, '"***"\n'],
  ])('are masked when %s escapes their punctuation', async (_, source, output) => {
    vi.stubEnv('API_TOKEN', `p$a's "s\\w&d`);
    expect((await render(fence(source), { passEnv: 'API_TOKEN' })).outputs).toEqual([output]);
  });

  test('a value written in env is shown', async () => {
    expect((await render(fence('echo $DEMO_KEY'), { env: { DEMO_KEY: 'example' } })).outputs).toEqual([
      'example\n',
    ]);
  });
});

describe('tty', () => {
  const onTerminal = (blocks, columns = 40) => render(frontmatter({ tty: true, columns }) + blocks);

  test('tools see a terminal of the right width', async () => {
    const { outputs, html } = await onTerminal(
      fence('[ -t 1 ] && [ -t 2 ] && stty size <&2; touch a b c; ls') +
        fence(
          'git init -q .; git status -s | cat; git -c user.name=a -c user.email=a@b commit -q --allow-empty -m one',
        ) +
        fence("git log --format='%C(auto,red)%s'"),
    );
    expect([outputs[0].replace(/[ \t]+/g, ' '), outputs[2]]).toEqual(['24 40\na b c\n', 'one\n']);
    expect(html).toMatch(/ansi-1,[^>]*>one/);
  });

  test('nothing is echoed or waited for, and progress ends as its last frame', async () => {
    const { blocks } = await onTerminal(
      fence('cat; read -r x; echo $?') +
        fence('read -r x; echo $x >/dev/stderr', 'stdin="typed\\n"') +
        fence('for n in 1 2 3; do printf "\\r$n/3"; done; echo; seq 30000 | tail -n 20000') +
        fence('[ -t 1 ] && echo up; sleep 600', 'background ready=up'),
    );
    expect(blocks.map(({ status }) => status)).toEqual(Array(4).fill('passed'));
    expect(blocks.map(({ output }) => output.slice(0, 10))).toEqual([
      '1\n',
      'typed\n',
      '3/3\n10001\n',
      'up\n',
    ]);
    expect(blocks[2].output.split('\n')).toHaveLength(20_002);
  });

  test.each(['less', 'more'])(
    '%s writes to a pipe, so it waits for no key, and keeps its exit code',
    async (pager) => {
      const project = createProject({
        [`it's here/${pager}`]: '#!/bin/sh\n[ -t 1 ] && sleep 600\ncat "$1" -\nexit 3',
      });
      const page =
        frontmatter({ tty: true, path: "it's here" }) +
        fence(`echo one >'a b'; echo two | ${pager} 'a b'`, 'exit=3 timeout=10');
      expect((await render(page, { project })).blocks).toMatchObject([
        { status: 'passed', output: 'one\ntwo\n' },
      ]);
    },
  );

  test.skipIf(!existsSync('/proc/self/fd'))('pages leave no descriptor open', async () => {
    await onTerminal(fence('true'));
    const count = () => readdirSync('/proc/self/fd').length;
    const before = count();
    for (let page = 0; page < 5; page++)
      await Promise.all([onTerminal(fence('true')), render(fence('true'))]);
    expect(count()).toBeLessThanOrEqual(before);
  });
});

test("setup has the page's time, and does not use up the block's", async () => {
  expect((await render(fence('true', 'timeout=500ms'), { setup: 'sleep 0.8' })).error).toBeUndefined();
  const { blocks } = await render(fence('true', 'timeout=10m'), { setup: 'sleep 600', timeout: '300ms' });
  expect(blocks[0].message).toContain('`setup` failed. Timed out after 300ms');
});

test('a new shell starts even after the page removed its home', async () => {
  expect((await render(fence('cd /; rmdir ~; exit') + fence('pwd'))).outputs).toEqual(['', '/home/user\n']);
});
