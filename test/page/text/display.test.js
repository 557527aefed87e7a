import xterm from '@xterm/headless';
import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { clipOutput } from '../../../packages/page/dist/text/clip.js';
import { Display } from '../../../packages/page/dist/text/display.js';
import { outputsOf } from '../../helpers/astro.js';
import { fence } from '../../helpers/project.js';
import { render } from '../../helpers/remark.js';

const display = new Display([], 80);

test.each([
  ['10%\r55%\r\x1b[Kdone\n', 'done\n'],
  ['abcdef\rXY\n', 'XYcdef\n'],
  ['working\r       \rok\n', 'ok\n'],
  ['ab\b\bX\n', 'Xb\n'],
  ['a\r\nb \r\n', 'a\nb \n'],
  ['one\ntwo\n\x1b[2A\x1b[2Kuno\n', 'uno\ntwo\n'],
  ['one\ntwo\n\x1b[2A\x1b[Jnew\n', 'new\n'],
  ['old\n\x1b[H\x1b[2J\x1b[3Jnew\n', 'new\n'],
  ['a\n\x1b[?1049hfull screen\x1b[?1049lb\n', 'a\nb\n'],
  ['\x1b]8;;http://x\x1b\\link\x1b]8;;\x07\x1b]0;title\x07\x1b(B\x1b[?25l\x07', 'link'],
  ['\x1b]0;never closed\nseen', '\nseen'],
  ['a\t\x1b[Kb\n', 'a\tb\n'],
  ['日本語\rab\n', 'ab本語\n'],
  ['日本\rx\n', 'x 本\n'],
  ['e\u0301x\ry\n', 'yx\n'],
  ['a\0b', 'a\ufffdb'],
  ['a\x1b[999999999Cb\x1b[999999999B', `a${' '.repeat(78)}b${'\n'.repeat(23)}`],
  ['cut\x1b[3', 'cut'],
])('%j shows as %j', (raw, shown) => {
  expect(display.plain(raw)).toBe(shown);
});

test.each([
  ['\x1b[01;31ma\nb\x1b[m', '\x1b[1;31ma\x1b[0m\n\x1b[1;31mb\x1b[0m'],
  ['\x1b[38;5;208ma\x1b[48;2;1;2;3mb', '\x1b[38;5;208ma\x1b[0m\x1b[38;5;208;48;2;1;2;3mb\x1b[0m'],
  ['\x1b[38:2::1:2:3ma\x1b[39;5mb', '\x1b[38;2;1;2;3ma\x1b[0mb'],
  ['\x1b[1;4ma\x1b[22mb', '\x1b[1;4ma\x1b[0m\x1b[4mb\x1b[0m'],
])('the colours of %j are kept', (raw, stored) => {
  expect(display.render([raw])).toEqual([stored]);
});

test('commands share one screen, and each keeps what it left there', () => {
  expect(display.render(['10%', '\r55%', '\r\x1b[Kdone\n', '\x1b[32m', 'ok\n'])).toEqual([
    '',
    '',
    'done\n',
    '',
    '\x1b[32mok\x1b[0m\n',
  ]);
});

test('any mix of text and cursor moves ends as it does in xterm', async () => {
  const pieces = [
    'ab',
    'xyz',
    ' ',
    '日',
    '\r',
    '\n',
    '\r\n',
    '\b',
    '\x1b[K',
    '\x1b[1K',
    '\x1b[2K',
    '\x1b[A',
    '\x1b[2B',
    '\x1b[3C',
    '\x1b[2D',
    '\x1b[4G',
    '\x1b[F',
    '\x1b[2;3H',
    '\x1b[J',
    '\x1b[2X',
    '\x1b7',
    '\x1b8',
    '\x1b[31m\x1b[0m',
  ];
  const trim = (text) => text.replace(/ +$/gm, '').trimEnd();
  const property = fc.asyncProperty(
    fc.array(fc.constantFrom(...pieces), { maxLength: 12, size: 'max' }),
    async (chosen) => {
      const terminal = new xterm.Terminal({ cols: 80, rows: 24, convertEol: true, allowProposedApi: true });
      await new Promise((resolve) => terminal.write(chosen.join(''), resolve));
      const { active } = terminal.buffer;
      const lines = Array.from({ length: active.length }, (_, row) =>
        active.getLine(row).translateToString(true),
      );
      terminal.dispose();
      expect(trim(display.plain(chosen.join('')))).toBe(trim(lines.join('\n')));
    },
  );
  await fc.assert(property, { seed: 1, numRuns: Number(process.env.RUNS ?? 400) });
});

test('bytes become text across reads and commands, and invalid ones are replaced', async () => {
  const source = "printf '\\xe2\\x82'; sleep 0.05; printf '\\xac\\xe2'\nprintf '\\x82\\xac \\xff \\0 \\xe2'";
  expect((await render(fence(source) + fence("printf '\\xef\\xbb\\xbfnext'"))).outputs).toEqual([
    '€€ \ufffd \ufffd \ufffd',
    '\ufeffnext',
  ]);
});

test('tabs keep their columns on the page, past wide characters and colours', () => {
  expect(clipOutput('a\tb\n日本\tb\n\x1b[31mabc\x1b[0m\tb\n', 9)).toEqual([
    'a       b',
    '日本    b',
    '\x1b[31mabc\x1b[0m     b',
  ]);
});

test('long output shows its head and tail, and the report has all of it', async () => {
  const { html, outputs } = await render(fence('seq 1500', 'maxLines=3') + fence('seq 3', 'maxLines=3'));
  expect(outputsOf(html)).toEqual(['1\n2\n… 1,497 lines left out …\n1500', '1\n2\n3']);
  expect(outputs[0].split('\n')).toHaveLength(1501);
});

test('a line of 5 MiB is cut on the page, and says so', async () => {
  const { html, outputs } = await render(
    fence("head -c 5242880 /dev/zero | tr '\\0' x; printf '\\ry'", 'forbid=/z/'),
  );
  expect(outputsOf(html)).toEqual([`y${'x'.repeat(1999)} … line cut at 2,000 characters`]);
  expect(outputs[0]).toHaveLength(5_242_880);
});

test('long output, which is played in pieces, ends as it does when played whole', async () => {
  const piece = fc.constantFrom(
    '\x1b[31m',
    '\x1b[0m',
    '\x1b[K',
    '\r',
    '\n',
    '\n',
    'ab',
    'b\t',
    '日',
    'x'.repeat(90),
  );
  const rules = [{ pattern: /b\nab|x{100}/g, replacement: () => '<>' }];
  const outputs = fc.array(
    fc.array(piece, { minLength: 900, maxLength: 1200 }).map((pieces) => pieces.join('')),
    { minLength: 1, maxLength: 3 },
  );
  await fc.assert(
    fc.property(outputs, fc.boolean(), ([first, ...rest], isTerminal) => {
      const own = new Display(rules, 80, isTerminal);
      // Saving the cursor changes nothing, but means that it could come back.
      expect(own.render([first, ...rest])).toEqual(own.render([`\x1b7${first}`, ...rest]));
    }),
    { seed: 3, numRuns: 40 },
  );
});
