import { existsSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { AstroConfig } from 'astro';
import type { Outcome, Page } from '#core';
import { type Highlighter, type Host, mayHaveCandidates, setIntegrationHost } from '#markdown';
import type { Context, DevServer } from './context.js';
import { detectHighlighter } from './highlighter.js';
import { Ledger } from './ledger.js';
import type { Site } from './site.js';

let previous: Bridge | undefined;

/** What Astro's hooks and our plugins talk to. It loads the real work, `Site`, only when there is some. */
export class Bridge implements Host {
  readonly reports = true;
  readonly root: string;
  highlighter: Partial<Highlighter> = {};
  /** The pages that Vite loads. Any other that is rendered is rendered for Astro's content store. */
  readonly modules = new Set<string>();
  /** The pages that may have cards. */
  readonly checked = new Set<string>();
  readonly #context: Context;
  readonly #ledger: Ledger;
  readonly #seen = new Set<string>();
  #site: Promise<Site> | undefined;
  #devServer: DevServer | undefined;

  private constructor(context: Context) {
    this.#context = context;
    this.root = resolve(fileURLToPath(context.config.root));
    this.#ledger = new Ledger(context);
  }

  static async create(context: Context): Promise<Bridge> {
    // No hook tells us that the dev server is restarting.
    if (previous && previous.#context.command === 'dev') await previous.close();
    const bridge = new Bridge(context);
    previous = bridge;
    setIntegrationHost(bridge);
    // A mistake in the options should not wait for the first block.
    if (Object.keys(context.options ?? {}).length > 0) {
      const { validateSiteOptions } = await import('#core');
      validateSiteOptions(context.options);
    }
    return bridge;
  }

  /** Called once the config is final, and before Astro looks at its content store. */
  async start(config: AstroConfig): Promise<void> {
    this.#context.config = config;
    this.highlighter = detectHighlighter(config, this.#context.options?.ansi);
    this.#ledger.open();
    if (this.#ledger.paths().length > 0) await (await this.#load()).recheckStored();
  }

  async attach(devServer: DevServer): Promise<void> {
    this.#devServer = devServer;
    (await this.#site)?.attach(devServer);
  }

  async check(page: Page): Promise<Outcome> {
    if (page.path) {
      this.#seen.add(page.path);
      this.checked.add(page.path);
    }
    return (await this.#load()).check(page, page.path !== undefined && !this.modules.has(page.path));
  }

  async pass(path: string | undefined): Promise<void> {
    if (path === undefined) return;
    this.#seen.add(path);
    (await this.#site)?.forget(path);
  }

  /** Called when Vite has compiled a page. If our plugin never saw it, its blocks did not run. */
  async confirmSeen(path: string): Promise<void> {
    if (this.#seen.has(path) || !existsSync(path)) return;
    const text = readFileSync(path, 'utf8');
    if (mayHaveCandidates(text)) (await this.#load()).reportSkipped(path, text);
  }

  async throwIfFailed(): Promise<void> {
    await (await this.#site)?.throwIfFailed();
  }

  async finish(): Promise<void> {
    await (await this.#site)?.finish();
  }

  async close(): Promise<void> {
    await (await this.#site?.catch(() => undefined))?.close();
  }

  #load(): Promise<Site> {
    this.#site ??= import('./site.js').then(({ Site }) => {
      const site = new Site(this.#context, this.#ledger);
      if (this.#devServer) site.attach(this.#devServer);
      return site;
    });
    return this.#site;
  }
}
