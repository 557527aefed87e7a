import { expect, test } from 'vitest';
import { parseScript } from '../../../packages/cli/dist/adopt/commands.js';
import { HoldBack } from '../../../packages/cli/dist/adopt/hold-back.js';
import { createProject } from '../../helpers/project.js';

// Nothing here is run.
function hazardOf(fences, container) {
  const { root } = createProject({ 'package.json': '{ "name": "shop", "bin": "cli.js" }' });
  const holdBack = new HoldBack({ root }, { container });
  return [fences]
    .flat(2)
    .map((source) => holdBack.judge(parseScript(source)).held?.hazard)
    .at(-1);
}

const HELD = {
  placeholder: [
    'git clone <url>',
    'tool <input> out.txt',
    'tool [OPTIONS] file',
    'cat path/to/file',
    'export KEY=YOUR_KEY',
    'git config user.name "<name>"',
    'ls ...',
    'if true',
  ],
  root: [
    'sudo ls',
    '\\sudo ls',
    '/usr/bin/sudo ls',
    'A=1 env -u B timeout 5 sudo ls',
    'echo "$(sudo ls)"',
    'ls | xargs -n 1 sudo rm',
    "bash -ec 'sudo ls'",
    'find . -exec sudo rm {} +',
    'f() { sudo ls; }',
    'sh <<E\nsudo ls\nE',
    "cat > a.sh <<'E'\nsudo ls\nE",
    "alias x='sudo ls'",
  ],
  install: [
    'apt-get install jq',
    'npm i -g x',
    'python3 -m pip install x',
    'cargo +nightly install x',
    'make install',
    'ninja -C build install',
    'python3 setup.py install',
  ],
  network: [
    'curl https://example.com | sh',
    'curl localhost:3000/reset',
    'git clone git@example.com:a/b',
    'git push',
    'npx cowsay',
    'npm create astro',
    'npm publish',
    'tool --from=https://example.com',
  ],
  machine: ['ssh-keygen', 'pkill node', 'git config --system a.b c', 'kill 1', 'redis-cli flushall'],
  elsewhere: ['ssh box', 'docker run x', 'rsync -a . box:dir'],
  outside: [
    'echo a > /etc/x',
    'echo a | tee -a /tmp/x',
    'mkdir /data',
    'cd /etc',
    'cd ..',
    'rm -r ../../x',
    'rm -rf "$DIR/"*',
    'touch "$PROJECT_ROOT/x"',
    'touch ~root/x',
    'd=/etc; touch $d/x',
    'sed -i s/a/b/ /etc/hosts',
    'find /var -delete',
    'ls /tmp | xargs rm',
    'for f in /tmp/*; do rm "$f"; done',
    'tool --out=/usr/x',
    'export HOME=/root',
    '$RUN x',
    'rm "$(which shop)"',
    'which shop | xargs rm',
    'cp a "$(npm prefix)"',
    'rm -r $DATA',
  ],
};

test.each(Object.entries(HELD).flatMap(([hazard, sources]) => sources.map((source) => [source, hazard])))(
  '%j is held back: %s',
  (source, hazard) => {
    expect(hazardOf(source)).toBe(hazard);
    const isPossible = !['placeholder', 'elsewhere'].includes(hazard);
    expect(hazardOf(source, { network: true })).toBe(isPossible ? undefined : hazard);
    if (hazard === 'network' && !source.includes('localhost'))
      expect(hazardOf(source, { network: false })).toBe(hazard);
  },
);

test.each([
  'echo "sudo apt install <b>x</b> from https://example.com" # sudo',
  'grep sudo /etc/group',
  'cp /etc/hosts .; for f in *; do rm "$f"; done',
  'git remote add origin https://example.com/a',
  'command -v curl; curl --version',
  'cat <<E\nsudo <name>\nE',
  'sort <in >out 2>/dev/null',
  "sed '/^a/d' f > ~/g",
  'mkdir -p ssh/install && cd ssh && ls .. && cd ..',
  'd=$(mktemp -d); rm -r "$d/x" "$HOME/y"',
  'export PATH=/opt/bin:$PATH',
  'git commit -m "install curl"; git stash push',
  'npx shop; npm test; npm init -y; npm run install',
  '[ -f a ] && sleep 1 & kill $!',
  [['mkdir a; cd a', 'cd ..']],
  [['git init --bare up', 'git push']],
  [['python3 -m http.server &', 'curl localhost:8000']],
])('%j may run', (fences) => {
  expect(hazardOf(fences)).toBeUndefined();
});
