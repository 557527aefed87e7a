import {
  forLog,
  formatFailure,
  formatPlace,
  formatSlow,
  formatTime,
  formatWarning,
  type Outcome,
  plural,
  type RunEvent,
  Totals,
} from '#core';
import type { Terminal } from '../terminal.js';

const SLOWEST_SHOWN = 3;

/** The report for a person. Beside a JSON or JUnit report, it goes to stderr. */
export class PrettyReporter {
  readonly #terminal: Terminal;
  readonly #verbose: boolean;
  readonly #totals = new Totals();
  readonly #running = new Set<string>();
  #remaining = 0;

  constructor(terminal: Terminal, verbose: boolean) {
    this.#terminal = terminal;
    this.#verbose = verbose;
  }

  begin(pageCount: number): void {
    this.#remaining = pageCount;
  }

  event(event: RunEvent): void {
    const terminal = this.#terminal;
    if (event.type === 'warning')
      terminal.print(`${terminal.paint('yellow', 'warning')} ${forLog(event.message)}`);
    if (event.type === 'image') terminal.print(`… ${event.text}`);
    if (event.type === 'slow') terminal.print(`… ${formatSlow(event)}`);
    if (event.type === 'output') {
      const lines = event.text.replace(/\n$/, '').split('\n');
      terminal.print(lines.map((line) => `| ${forLog(`${event.name}:${event.line} | ${line}`)}`).join('\n'));
    }
    if (event.type === 'start') {
      if (this.#verbose) terminal.print(`> ${forLog(`${event.name} runs because ${event.reason}`)}`);
      this.#running.add(event.name);
      this.#showProgress();
    }
  }

  page(outcome: Outcome): void {
    const terminal = this.#terminal;
    const { name, blocks, failures, warnings, cached } = outcome;
    const time = blocks.reduce((sum, { duration = 0 }) => sum + duration, 0);
    const details = [
      plural(blocks.length, 'block'),
      ...(cached ? ['cached'] : time > 0 ? [formatTime(time)] : []),
    ];
    const isSkipped = blocks.length > 0 && blocks.every(({ status }) => status === 'skipped');
    const mark =
      failures.length > 0
        ? terminal.paint('red', '✗')
        : isSkipped
          ? terminal.paint('yellow', '–')
          : terminal.paint('green', '✓');
    terminal.print(`${mark} ${forLog(name)} ${terminal.paint('dim', `(${details.join(', ')})`)}`);
    for (const warning of warnings)
      terminal.print(`${terminal.paint('yellow', 'warning')} ${formatWarning(outcome, warning)}`);
    this.#totals.add(outcome);
    this.#running.delete(name);
    this.#remaining--;
    this.#showProgress();
  }

  /** For `--list`. */
  listPage(outcome: Outcome): void {
    for (const { block } of outcome.blocks) {
      const { save, edit } = block.settings;
      const lines = block.script.trim().split('\n');
      // Nobody has marked a block that `auto` runs, so all of it is shown.
      const [gist = '', ...rest] =
        save !== undefined
          ? [`(save ${save})`]
          : edit
            ? ['(edit)']
            : block.isAuto
              ? lines
              : [(lines[0] ?? '').slice(0, 100)];
      this.#terminal.print(
        `${formatPlace(outcome.name, block)}  ${block.isAuto ? '(auto) ' : ''}${forLog(gist)}`,
      );
      for (const line of rest) this.#terminal.print(`    | ${forLog(line)}`);
    }
    for (const warning of outcome.warnings)
      this.#terminal.print(`warning ${formatWarning(outcome, warning)}`);
    this.#totals.add(outcome);
  }

  end(outcomes: Outcome[], ending: { ms: number; interrupted: boolean; listed: boolean }): void {
    const terminal = this.#terminal;
    const { pages, blocks, failed } = this.#totals;
    terminal.setStatus('');
    for (const outcome of outcomes) {
      for (const failure of outcome.failures)
        terminal.print(`\n${terminal.paint('red', 'error')} ${formatFailure(outcome, failure)}`);
    }
    terminal.print('');
    if (ending.listed) {
      terminal.print(`${plural(pages, 'page')}, ${plural(blocks, 'block')}. Nothing was run.`);
      return;
    }
    const slowest = outcomes
      .flatMap(({ name, blocks }) =>
        blocks.flatMap(({ block, duration }) => (duration ? { name, block, duration } : [])),
      )
      .sort((a, b) => b.duration - a.duration)
      .slice(0, SLOWEST_SHOWN)
      .map(({ name, block, duration }) => `${forLog(name)}:${block.line} (${formatTime(duration)})`);
    if (slowest.length > 0) terminal.print(terminal.paint('dim', `Slowest blocks: ${slowest.join(', ')}`));
    if (ending.interrupted)
      terminal.print(`Interrupted, with ${plural(this.#remaining, 'page')} not finished.`);
    const colour = failed > 0 ? 'red' : ending.interrupted ? 'yellow' : 'green';
    terminal.print(terminal.paint(colour, this.#totals.format(ending.ms)));
  }

  #showProgress(): void {
    const running = this.#running.size > 0 ? `, running ${[...this.#running].join(', ')}` : '';
    this.#terminal.setStatus(`${plural(this.#remaining, 'page')} to go${running}`);
  }
}
