import { expect, test } from 'vitest';
import { needsProgram } from '../../helpers/machine.js';
import { fence } from '../../helpers/project.js';
import { render } from '../../helpers/remark.js';
import { PROGRAMS } from '../../helpers/typed-programs.js';

test.for(PROGRAMS)('$name shows what a person would see', async ({ needs, page, screen }, context) => {
  if (needs) needsProgram(context, needs);
  const { error, outputs } = await render(page);
  expect(error).toBeUndefined();
  expect(outputs.at(-1)).toMatch(screen);
});

test.each([
  ['read -p "Name: " n', 'answer="Age: => 3" timeout=700ms', /question "Age:" never came.*\| Name:/s],
  ['read -p "A: " a; read -p "B: " b', 'answer="A: => 1" timeout=1500ms', /has no answer.*\| A: 1\n.*\| B:/s],
  ['echo done', 'answer="Name: => x"', /ended too soon.*"Name:" never came/],
  ['$ true\n>>> 1', 'repl', /No prompt came for "1"/],
  ['$ true', 'repl', /found nothing to type/],
  ['true', 'answer="Name"', /then " => "/],
  ['true', 'answer="a => b" stdin=x', /`answer` does not work with `stdin`/],
  ['true', 'answer="a => b" background', /`answer` does not work with `background`/],
])('%j with %s fails and says why', async (source, meta, message) => {
  expect((await render(fence(source, meta))).error.message).toMatch(message);
});

test('the shell keeps its state, survives ctrl-c, and has no terminal afterwards', async () => {
  const { outputs } = await render(
    fence('read -p "Name: " name', 'answer="Name: => shop"') +
      fence('sh -c "echo go; exec sleep 600"', 'answer="go => <ctrl-c>" exit=130') +
      fence('echo $name; [ -t 0 ] || [ -t 1 ] || echo pipes'),
  );
  expect(outputs[2]).toBe('shop\npipes\n');
});

test('copying a REPL session gives what to type', async () => {
  const calc = '$ while read -p "calc> " e; do echo $((e)); done\ncalc> 6 * 7\nold';
  const { html, outputs } = await render(fence(calc, 'repl="calc> "', 'console'));
  expect(outputs).toEqual(['calc> 6 * 7\n42\n']);
  expect(html).toMatch(/bash-exec-frame.*done\n6 \* 7\n<\/code>/s);
});
