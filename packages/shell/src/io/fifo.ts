import { renameSync } from 'node:fs';
import { join } from 'node:path';

const BATCH_SIZE = 48;

/** Node cannot make a named pipe, and its own pipes are sockets, which `>/dev/stderr` cannot open. */
export class FifoSupply {
  readonly #folder: string;
  readonly #spare: string[] = [];
  #made = 0;
  #refill: Promise<void> | undefined;

  constructor(folder: string) {
    this.#folder = folder;
  }

  async create(path: string): Promise<void> {
    for (;;) {
      const spare = this.#spare.pop();
      if (spare) return renameSync(spare, path);
      this.#refill ??= this.#makeBatch().finally(() => {
        this.#refill = undefined;
      });
      await this.#refill;
    }
  }

  // One process makes pipes for many shells, because forking a large Node process is slow.
  async #makeBatch(): Promise<void> {
    const { execa } = await import('execa');
    const paths = Array.from({ length: BATCH_SIZE }, () => join(this.#folder, `pipe-${this.#made++}`));
    await execa('mkfifo', paths, { env: { PATH: `/usr/bin:/bin:${process.env.PATH}` }, stdin: 'ignore' });
    this.#spare.push(...paths);
  }
}
