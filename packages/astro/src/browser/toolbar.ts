import type { DevToolbarApp } from 'astro';
import { type Answer, CHANGED, type PageProblems } from '../protocol.js';
import { addStylesheet, element, memory, withCode } from './dom.js';
import { act, ask, oneAtATime, visit } from './server.js';

const STYLESHEET = new URL('../../assets/toolbar.css', import.meta.url);
const ELSEWHERE = 'The list is shown only in a browser on the machine that runs the dev server.';

/** Where each page turned out to be served. Nothing for one that is only part of other pages, or of none. */
const addresses = new Map<string, Promise<string | undefined>>();

const app: DevToolbarApp = {
  init(canvas, app, server) {
    const content = element('section', { 'aria-label': 'Bash exec', lang: 'en' });
    let isOpen = false;
    let drawn: string | undefined;

    const mount = (): void => {
      void addStylesheet(canvas, STYLESHEET);
      const frame = document.createElement('astro-dev-toolbar-window');
      frame.append(content);
      canvas.append(frame);
    };
    const refresh = oneAtATime(async () => {
      const answer = await ask('problems', {});
      const levels = answer?.pages.flatMap(({ problems }) => problems.map(({ level }) => level)) ?? [];
      const level = levels.includes('error') ? 'error' : 'warning';
      app.toggleNotification(levels.length > 0 ? { state: true, level } : { state: false });
      // Drawing it again would take the focus away.
      if (!isOpen || drawn === JSON.stringify([answer])) return;
      drawn = JSON.stringify([answer]);
      content.replaceChildren(...(answer ? renderList(answer) : [element('p', {}, ELSEWHERE)]));
    });

    app.onToggled(({ state }) => {
      isOpen = state;
      if (isOpen && !content.isConnected) mount();
      void refresh();
    });
    server.on(CHANGED, refresh);
    void refresh();
  },
};
export default app;

function renderList({ checked, pages }: Answer<'problems'>): Node[] {
  const problems = pages.flatMap((page) => page.problems);
  const failures = problems.filter(({ level }) => level === 'error').length;
  const heading =
    problems.length > 0
      ? `${plural(failures, 'failure')}, ${plural(problems.length - failures, 'warning')}`
      : 'No failures or warnings';
  const scope = `In the ${plural(checked, 'page')} checked so far. Some pages run only when you open them. \`astro-bash-exec check\` runs them all.`;
  return [
    element('h2', {}, heading),
    element('p', {}, ...withCode(scope)),
    element('ul', {}, ...pages.flatMap(renderPage)),
  ];
}

function renderPage(page: PageProblems): Node[] {
  return page.problems.map(({ level, line, message, anchor }, problem) => {
    const place = `${page.name || '(no file)'}:${line}`;
    const link = element('a', {}, place);
    const pointAt = (address: string | undefined): void => {
      if (address === undefined) link.removeAttribute('href');
      else link.href = anchor ? `${address}#${anchor}` : address;
    };
    pointAt(page.addresses[0]);
    void findAddress(page).then(pointAt);

    const refusal = element('p', { role: 'alert' });
    const open = element(
      'button',
      { type: 'button', 'aria-label': `Open in editor: ${place}` },
      'Open in editor',
    );
    open.addEventListener('click', async () => {
      refusal.replaceChildren(...withCode((await act('open', { page: page.page, problem })).refusal ?? ''));
    });
    const label = element('strong', {}, level === 'error' ? 'Failure' : 'Warning');
    return element(
      'li',
      { 'data-level': level },
      element('div', {}, label, ' ', link, ...(page.name ? [open] : [])),
      element('p', {}, ...withCode(message)),
      refusal,
    );
  });
}

function findAddress(page: PageProblems): Promise<string | undefined> {
  const address = addresses.get(page.page) ?? tryAddresses(page);
  addresses.set(page.page, address);
  // It may only have been missing from Astro's store for a moment.
  void address.then((found) => found ?? addresses.delete(page.page));
  return address;
}

/** The first that shows the page's cards, or else the first that exists: its blocks may all be hidden. */
async function tryAddresses({ page, addresses }: PageProblems): Promise<string | undefined> {
  const visited = memory.get<string>(`address:${page}`);
  let existing: string | undefined;
  for (const address of visited ? [visited, ...addresses] : addresses) {
    const answer = await visit(address);
    if (typeof answer === 'string' || answer.html.includes(page)) return address;
    if (answer.isFound) existing ??= address;
  }
  return existing;
}

function plural(count: number, word: string): string {
  return `${count} ${word}${count === 1 ? '' : 's'}`;
}
