import { execaSync } from 'execa';
import { REPOSITORY } from './packages.js';
import { fence } from './project.js';

const ASKS_FOR_TYPE = execaSync('npm', ['config', 'get', 'init-type']).stdout !== 'undefined';

const session = (source) => fence(source, 'repl timeout=30s', 'console');
const script = (source) => fence(`ln -s ${REPOSITORY}/node_modules .`) + fence(source, 'save=ask.mjs', 'js');
const answers = (...list) => `timeout=30s ${list.map((answer) => `answer="${answer}"`).join(' ')}`;

/** Real programs that ask questions, each with the screen that its last block must show. */
export const PROGRAMS = [
  {
    name: 'read',
    page: fence(
      'read -p "Name: " n; read -s -p "Pin: " p </dev/tty; echo; echo $n ${#p}',
      answers('Name: => shop', '/P\\w+:/ => 1234'),
    ),
    screen: /^Name: shop\nPin: ?\nshop 4\n$/,
  },
  {
    name: "Python's input and getpass",
    needs: 'python3',
    page: fence(
      `python3 -c 'import getpass; print(input("Name: "), len(getpass.getpass()))'`,
      answers('Name: => shop', 'Password: => abc'),
    ),
    screen: /^Name: shop\nPassword: ?\nshop 3\n$/,
  },
  {
    name: 'npm init',
    page: fence(
      'npm init && grep name package.json',

      answers(
        'package name: => shop',
        ...[
          'version',
          'description',
          'entry point',
          'test command',
          'git repository',
          'keywords',
          'author',
          'license',
          ...(ASKS_FOR_TYPE ? ['type'] : []),
        ].map((name) => `${name}: =>`),
        'OK? =>',
      ),
    ),
    screen: /package name: \(user\) shop\n.*"name": "shop",\n$/s,
  },
  {
    name: '@clack/prompts',
    page:
      script(
        "import { select, text } from '@clack/prompts';\nconsole.log(await text({ message: 'Name?' }), await select({ message: 'Pick', options: ['a', 'b', 'c'].map((value) => ({ value })) }));",
      ) + fence('node ask.mjs', answers('Name? => shop', 'Pick => <down><down>')),
    screen: /^.*\n.*Name\?\n.*shop\n.*\n.*Pick\n.* c\nshop c\n$/,
  },
  {
    name: '@inquirer/prompts',
    page:
      script(
        "import { checkbox, select } from '@inquirer/prompts';\nconst choices = ['a', 'b', 'c'];\nconsole.log(await select({ message: 'One', choices }), String(await checkbox({ message: 'Many', choices })));",
      ) + fence('node ask.mjs', answers('One => <down>', 'Many => <space><down><down><space>')),
    screen: /^. One b\n. Many a, c\nb a,c\n$/,
  },
  {
    name: 'the Python REPL',
    needs: 'python3',
    page: session('$ python3 -q\n>>> def f(x):\n...     return x * 2\n...\n>>> f(21)\n...\n$ echo after'),
    screen: /^>>> def f\(x\):\n\.\.\. {5}return x \* 2\n\.\.\. ?\n>>> f\(21\)\n42\nafter\n$/,
  },
  {
    name: 'the Node REPL',
    page: session(`$ node\n> const long = '${'x'.repeat(90)}'\n> long.length\nold`),
    screen: /\n> const long = 'x{90}'\nundefined\n> long.length\n90\n$/,
  },
  {
    name: 'sqlite3',
    needs: 'sqlite3',
    page: session('$ sqlite3 shop.db\nsqlite> select\n   ...> 42;\nsqlite> .quit'),
    screen: /\nsqlite> select\n *\.\.\.> 42;\n42\nsqlite> \.quit\n$/,
  },
];
