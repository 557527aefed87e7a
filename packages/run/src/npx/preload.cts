// Node loads this into a page's npm, before npm itself. So npm reads its own flags, on whichever Node it runs.
import fs = require('node:fs');
import Module = require('node:module');
import path = require('node:path');

type Load = (name: string, ...rest: unknown[]) => unknown;

const { env } = process;
const { BASH_EXEC_PAGE: page = '', BASH_EXEC_ROOTS: roots = '[]', BASH_EXEC_NODE_OPTIONS: options } = env;
// What npm starts sees none of this.
for (const name of ['BASH_EXEC_PAGE', 'BASH_EXEC_ROOTS', 'BASH_EXEC_NODE_OPTIONS', 'NODE_OPTIONS'])
  delete env[name];
if (options) env.NODE_OPTIONS = options;

/** Make `npm install -g` install for the page alone, unless the page has chosen a prefix. */
function setPrefix(): void {
  const own = path.join(page, 'home/user/.npmrc');
  const hasChosen =
    env.HOME === path.dirname(own) && fs.existsSync(own) && /^prefix *=/m.test(fs.readFileSync(own, 'utf8'));
  if (env.npm_config_prefix || env.NPM_CONFIG_PREFIX || hasChosen) return;
  // The machine's settings, such as its registry, are found by the prefix that is being replaced.
  const settings = path.join(process.execPath, '../../etc/npmrc');
  if (fs.existsSync(settings)) env.npm_config_globalconfig ||= settings;
  env.npm_config_prefix = path.join(page, 'usr/local');
  for (const name of ['bin', 'lib'])
    fs.mkdirSync(path.join(env.npm_config_prefix, name), { recursive: true });
}

/** `npx`, `npm exec` and `npm create` all end in libnpmexec. */
function interceptExec(): void {
  const loader = Module as unknown as { _load: Load };
  const load = loader._load;
  loader._load = (name, ...rest) => {
    const loaded = load.call(Module, name, ...rest);
    if (name !== 'libnpmexec') return loaded;
    return async (request: object) => {
      const { preferProject } = await import('./choose.js');
      const asked = { args: [], packages: [], path: '.', globalBin: '', ...request };
      return (loaded as (request: object) => unknown)(
        preferProject(asked, { page, roots: JSON.parse(roots) }),
      );
    };
  };
}

if (page) {
  setPrefix();
  interceptExec();
}
