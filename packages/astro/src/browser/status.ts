import type { RunStatus } from '../protocol.js';
import { element, setText } from './dom.js';

const title = element('strong');
const source = element('code');
// A screen reader is told which block runs, and not every tick or line.
const time = element('span', { 'aria-live': 'off' });
const output = element('samp', { 'aria-live': 'off' });
const panel = element(
  'div',
  { class: 'bash-exec-status', role: 'status', lang: 'en', 'aria-atomic': 'false' },
  element('div', {}, title, ' ', time),
  source,
  output,
);

/** It floats above the page, so nothing moves under the reader. */
export function showStatus(run: RunStatus | undefined): void {
  if (!run) {
    panel.remove();
    return;
  }
  if (!panel.isConnected) document.body.append(panel);
  setText(title, run.title);
  setText(time, `${(run.ms / 1000).toFixed(1)} s`);
  setText(source, run.source ?? '');
  setText(output, run.output.trimEnd());
}
