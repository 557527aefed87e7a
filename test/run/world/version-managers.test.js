import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { edit, onPath, runsAgain } from '../../helpers/freshness.js';
import { createProject, fence } from '../../helpers/project.js';
import { render } from '../../helpers/remark.js';

let home;
beforeEach(() => {
  const files = ['.asdf/x', '.rustup/x', '.local/share/mise/x'].map((name) => [name, '']);
  home = createProject({ ...Object.fromEntries(files), '.tool-versions': 'nodejs 1\nruby 1\n' });
  vi.stubEnv('HOME', home.root);
  for (const name of ['RUSTUP_HOME', 'ASDF_DATA_DIR', 'MISE_DATA_DIR', 'XDG_CACHE_HOME', 'COREPACK_HOME'])
    vi.stubEnv(name, undefined);
});
afterEach(() => vi.unstubAllEnvs());

const monorepo = () =>
  createProject({
    '../.tool-versions': 'nodejs 2\n',
    '../rust-toolchain.toml': 'pinned\n',
    'mise.toml': '[tools]\nnode = "3"\npython = ["4", { version = "5" }]',
    'sub/.tool-versions': 'nodejs 6\n',
  });
const nearest = (file) => `(until [ -e ${file} ] || [ "$PWD" = / ]; do cd ..; done; cat ${file})`;

test.each([
  ['echo $ASDF_NODEJS_VERSION $ASDF_RUBY_VERSION $MISE_NODE_VERSION $MISE_PYTHON_VERSION', {}, '2 1 3 4 5\n'],
  ['echo "[$ASDF_NODEJS_VERSION]" $ASDF_RUBY_VERSION', { cwd: 'sub' }, '[] 1\n'],
  [`echo "[$ASDF_NODEJS_VERSION]"; ${nearest('.tool-versions')}`, {}, '[]\nnodejs 2\nruby 1\n'],
  [`${nearest('rust-toolchain.toml')}; ls -A`, {}, 'pinned\n'],
])('the nearest pin wins: %s', async (source, options, output) => {
  expect((await render(fence(source), { project: monorepo(), ...options })).outputs).toEqual([output]);
});

test("corepack keeps its downloads where it does in the author's terminal", async () => {
  expect((await render(fence('echo $COREPACK_HOME'))).outputs).toEqual([
    `${home.root}/.cache/node/corepack\n`,
  ]);
});

test.each(['.config/mise.toml', '.config/mise/config.toml', '.mise/conf.d/a.toml', 'mise.local.toml'])(
  'a pin in %s reaches the page, and a new one runs it again',
  async (file) => {
    const project = createProject({ '.tool-versions': 'node 0\n' });
    for (const version of [1, 2]) {
      project.write({ [file]: `[tools]\nnode = "${version}"` });
      expect((await render(fence('echo $MISE_NODE_VERSION'), { project })).outputs).toEqual([`${version}\n`]);
    }
  },
);

test.each(['config.toml', 'conf.d/a.toml'])(
  "a page that runs a shim follows mise's own %s under XDG_CONFIG_HOME",
  async (file) => {
    const files = { '../mise/shims/t': '#!/bin/sh', [`../xdg/mise/${file}`]: '' };
    const prepare = (project) => [
      onPath('mise/shims')(project),
      vi.stubEnv('XDG_CONFIG_HOME', project.path('../xdg')),
    ];
    const change = edit({ [`../xdg/mise/${file}`]: '[tools]\nt = "2"' });
    expect(await runsAgain({ files, prepare, page: fence('t'), change })).toBe(true);
  },
);
