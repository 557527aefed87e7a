import type { CardId, PageStatus, RunStatus } from '../protocol.js';
import { element, formatTime, setText, withCode } from './dom.js';
import { act } from './server.js';

const LABELS = { accept: 'Accept', rerun: 'Run again', open: 'Open in editor' } as const;
type Action = keyof typeof LABELS;

/** The row of buttons at the foot of one card. */
export class CardControls {
  readonly id: CardId;
  readonly #card: HTMLElement;
  readonly #note = element('span', { class: 'bash-exec-controls-note' });
  readonly #refusal = element('p', { role: 'alert' });
  readonly #buttons = {
    accept: this.#button('accept'),
    rerun: this.#button('rerun'),
    open: this.#button('open'),
  };
  readonly #row = element(
    'div',
    { class: 'bash-exec-controls', role: 'group', lang: 'en', 'data-pagefind-ignore': 'all' },
    this.#note,
    // Any nearer to the code, a button would be styled as a theme's copy button.
    element('div', {}, this.#buttons.rerun, this.#buttons.open),
  );
  #isActing = false;

  constructor(card: HTMLElement) {
    const { bashExecPage = '', bashExecBlock, bashExecVersion = '' } = card.dataset;
    this.id = { page: bashExecPage, block: Number(bashExecBlock), version: bashExecVersion };
    this.#card = card;
  }

  /** Returns whether the card is old. */
  show(page: PageStatus | undefined, run: RunStatus | undefined): boolean {
    const { accept, rerun } = this.#buttons;
    const isOld = page?.version !== this.id.version;
    const block = isOld ? undefined : page?.blocks[this.id.block];
    const isRunning = run?.anchor === this.#card.id;
    if (!this.#row.isConnected) {
      this.#card.querySelector(':scope > .bash-exec-controls')?.remove();
      this.#card.append(this.#row);
    }
    this.#card.toggleAttribute('data-bash-exec-old', isOld);
    this.#card.toggleAttribute('data-bash-exec-active', isRunning);
    setText(this.#note, isRunning ? 'Running…' : block && page ? describe(page, block) : 'Old result');
    // Not `disabled`, which would take the focus away.
    for (const button of [accept, rerun]) button.ariaDisabled = isOld ? 'true' : null;
    if (block) this.#row.ariaLabel = `Block at line ${block.line}`;
    if (block?.canAccept && !accept.isConnected) rerun.before(accept);
    else if (block && !block.canAccept) accept.remove();
    return isOld;
  }

  #button(action: Action): HTMLButtonElement {
    const button = element('button', { type: 'button', 'data-action': action }, LABELS[action]);
    button.addEventListener('click', () => void this.#act(action));
    return button;
  }

  async #act(action: Action): Promise<void> {
    if (this.#isActing) return;
    this.#isActing = true;
    this.#refusal.remove();
    const { page, block } = this.id;
    const { refusal } = await (action === 'open' ? act(action, { page, block }) : act(action, this.id));
    this.#isActing = false;
    if (!refusal) return;
    this.#refusal.replaceChildren(...withCode(refusal));
    this.#row.append(this.#refusal);
  }
}

function describe({ cached, isFrozen }: PageStatus, { didRun, ms }: PageStatus['blocks'][number]): string {
  if (!didRun) return 'Not run';
  if (cached) return isFrozen ? 'Cached (frozen)' : 'Cached';
  return ms === undefined ? 'Not run' : `Ran in ${formatTime(ms)}`;
}
