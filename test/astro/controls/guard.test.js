import { request } from 'node:http';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { isFromOwnPage } from '../../../packages/astro/dist/controls/guard.js';
import { createSite, withAstro } from '../../helpers/astro.js';
import { serve, useBrowser } from '../../helpers/browser.js';
import { REPOSITORY } from '../../helpers/packages.js';
import { ask, cardsOf, stale } from '../../helpers/preview.js';
import { fence } from '../../helpers/project.js';

const open = useBrowser();

test.each([
  [true, '127.0.0.1', '127.0.0.1', 'localhost:4321'],
  [true, '::1', '::1', '[::1]:4321'],
  [true, '::ffff:127.0.0.1', '::ffff:127.0.0.1', 'docs.localhost:4321'],
  [true, '::ffff:192.0.2.1', '::ffff:192.0.2.1', '192.0.2.1:4321'],
  [false, '::ffff:192.0.2.2', '::ffff:192.0.2.1', '192.0.2.1:4321'],
  [false, '192.0.2.2', '192.0.2.1', 'localhost:4321'],
  [false, '127.0.0.1', '127.0.0.1', 'localhost.example:4321'],
  [false, '127.0.0.1', '127.0.0.1', '127.0.0.1.example:4321'],
  [false, undefined, undefined, 'localhost:4321'],
])(
  'it is %s that a client at %s, of a server at %s named %s, is let in',
  (isLetIn, remoteAddress, localAddress, host) => {
    const headers = { host, origin: `http://${host}`, 'content-type': 'application/json' };
    expect(isFromOwnPage({ method: 'POST', headers, socket: { remoteAddress, localAddress } })).toBe(isLetIn);
  },
);

test('another origin, a tunnel and a forged message get nothing', async () => {
  const site = createSite({
    '../editor': '#!/bin/sh\ntouch "$(dirname "$0")/opened"\n',
    '../other/index.html': 'Other',
  });
  const text = fence(site.tally()) + stale('new');
  site.write({ 'src/pages/page.md': text, 'src/pages/unseen.md': text });
  const dev = await site.dev(undefined, { LAUNCH_EDITOR: site.path('../editor') });
  const [, card] = cardsOf(await dev.get('page'));
  const { origin, port } = new URL(dev.address(''));
  const questions = {
    accept: card,
    rerun: card,
    open: { page: card.page, block: 1 },
    status: { pages: [card.page] },
    problems: {},
  };
  const send = (name, body, headers, method = 'POST') =>
    new Promise((resolve, reject) => {
      const all = Object.entries({ origin, 'content-type': 'application/json', ...headers });
      const options = { method, headers: Object.fromEntries(all.filter(([, value]) => value)), agent: false };
      request(dev.address(`__bash-exec/${name}`), options, (response) =>
        resolve(response.resume().statusCode),
      )
        .on('error', reject)
        .end(body);
    });

  const other = await serve(site.path('../other'));
  const page = await open(`${other.address}/`);
  other.close();
  for (const [name, question] of Object.entries(questions)) {
    const body = JSON.stringify(question);
    for (const headers of [
      { origin: undefined },
      { origin: 'null' },
      { origin: other.address },
      { origin: `http://rebound.example:${port}`, host: `rebound.example:${port}` },
      { 'x-forwarded-for': '192.0.2.2' },
      { 'content-type': 'text/plain' },
    ])
      expect(await send(name, body, headers), JSON.stringify([name, headers])).toBe(403);
    expect(await send(name, undefined, {}, 'GET')).toBe(403);

    const read = await page.evaluate(
      ([address, body]) =>
        Promise.all(
          [{ mode: 'no-cors' }, { headers: { 'content-type': 'application/json' } }].map((options) =>
            fetch(address, { method: 'POST', body, ...options }).then(
              (response) => response.text(),
              () => '',
            ),
          ),
        ),
      [dev.address(`__bash-exec/${name}`), body],
    );
    expect(read).toEqual(['', '']);
  }

  for (const body of [
    '{',
    'null',
    JSON.stringify({ ...card, path: 'x' }),
    JSON.stringify({ ...card, block: '1' }),
    ' '.repeat(70_000),
  ])
    expect(await send('accept', body)).toBe(400);
  expect(await send('constructor', '{}')).toBe(400);
  for (const forged of [
    { page: 'src/pages/page.md' },
    { page: site.path('src/pages/unseen.md') },
    { block: 2 },
    { version: '' },
  ]) {
    for (const name of ['accept', 'rerun'])
      expect(await ask(dev, name, { ...card, ...forged })).toHaveProperty('refusal');
  }
  expect(await ask(dev, 'open', { page: 'src/pages/page.md', block: 0 })).toHaveProperty('refusal');
  expect(await ask(dev, 'accept', { ...card, block: 0 })).toHaveProperty('refusal');
  expect([site.read('src/pages/page.md'), site.runs(), site.has('../opened')]).toEqual([
    text,
    ['ran'],
    false,
  ]);

  expect(await ask(dev, 'accept', card)).toEqual({});
  expect(site.read('src/pages/page.md')).not.toBe(text);
});

test('under --host, a client on this machine is answered and one from another address is not', async () => {
  const text = stale('new');
  const site = createSite({ 'src/pages/page.md': text });
  // Both addresses exist only in a network of the server's own.
  const [own, other] = ['192.0.2.1', '192.0.2.2'];
  const network = `ip link set lo up; ip address add ${own}/32 dev lo; ip address add ${other}/32 dev lo`;
  const astro = [process.execPath, `${REPOSITORY}/node_modules/astro/bin/astro.mjs`];
  const inNetwork = [
    'unshare',
    '--map-root-user',
    '--net',
    'sh',
    '-ec',
    `${network}; exec "$@"`,
    'sh',
    ...astro,
  ];
  const dev = await withAstro(site, inNetwork).dev(['--ignore-lock'], {}, '0.0.0.0');
  const { port } = new URL(dev.address(''));
  const curl = async (from, path, ...more) => {
    const enter = ['--target', dev.server.pid, '--user', '--net', '--preserve-credentials'];
    const request = ['--silent', '--noproxy', '*', '--interface', from, `http://${own}:${port}/${path}`];
    return (await execa('nsenter', [...enter, 'curl', ...request, ...more])).stdout;
  };
  const post = (from, name, question, host = own) => {
    const headers = [
      `host: ${host}:${port}`,
      `origin: http://${host}:${port}`,
      'content-type: application/json',
    ];
    return curl(
      from,
      `__bash-exec/${name}`,
      ...headers.flatMap((line) => ['-H', line]),
      '-d',
      JSON.stringify(question),
    );
  };

  const [card] = cardsOf(await curl(other, 'page'));
  for (const host of [own, 'localhost']) {
    expect(await post(other, 'accept', card, host)).toMatch('on the machine that runs it');
    expect(await post(other, 'status', { pages: [card.page] }, host)).toMatch('on the machine that runs it');
  }
  expect(site.read('src/pages/page.md')).toBe(text);
  expect(await post(own, 'accept', card)).toBe('{}');
  expect(site.read('src/pages/page.md')).toBe(stale('new', 'new'));
});
