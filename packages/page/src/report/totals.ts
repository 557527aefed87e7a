import type { Outcome } from '../judge/page.js';
import { plural } from '../text/clip.js';
import { formatTime } from './text.js';

/** The numbers of the summary line. `ran`, `cached` and `failed` count pages. */
export class Totals {
  pages = 0;
  blocks = 0;
  ran = 0;
  cached = 0;
  failed = 0;
  warnings = 0;

  add({ blocks, cached, failures, warnings }: Outcome): void {
    this.warnings += warnings.length;
    if (failures.length > 0) this.failed++;
    if (blocks.length === 0 && failures.length === 0) return;
    this.pages++;
    this.blocks += blocks.length;
    if (cached) this.cached++;
    else if (blocks[0]?.duration !== undefined) this.ran++;
  }

  format(ms: number): string {
    const warnings = this.warnings > 0 ? `, ${plural(this.warnings, 'warning')}` : '';
    const counts = `${this.ran} ran, ${this.cached} cached, ${this.failed} failed${warnings}`;
    return `${plural(this.pages, 'page')}, ${plural(this.blocks, 'block')}: ${counts} in ${formatTime(ms)}`;
  }
}
