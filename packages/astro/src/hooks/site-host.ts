import { existsSync, readFileSync } from 'node:fs';
import { relative, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { AstroConfig, IntegrationResolvedRoute } from 'astro';
import type { Outcome, Page } from '#core';
import { type Highlighter, type Host, mayHaveCandidates, setIntegrationHost } from '#markdown';
import type { AstroSetup, DevServer } from '../astro-setup.js';
import type { DevSite } from '../dev-site.js';
import { mayLoseWrites, slowPagesFile } from '../internals/content-store.js';
import type { Site } from '../site.js';
import { StoreRecords } from '../store/records.js';
import { carry, findStoreFault } from '../store/stamps.js';
import { detectHighlighter } from './highlighter.js';
import { languageOf } from './language.js';

let previous: SiteHost | undefined;

/** What Astro's hooks and our plugins talk to. It loads the real work, `Site`, only when there is some. */
export class SiteHost implements Host {
  readonly reports = true;
  readonly root: string;
  readonly options: Host['options'];
  readonly isPreview: boolean;
  highlighter: Partial<Highlighter> = {};
  /** The pages that Vite loads. Any other that is rendered is rendered for Astro's content store. */
  readonly modules = new Set<string>();
  /** The pages that may have cards. */
  readonly checked = new Set<string>();
  readonly #setup: AstroSetup;
  readonly #records: StoreRecords;
  readonly #seen = new Set<string>();
  /** The stamps that Astro has set out to write to its store in this build, by page. */
  readonly #stamped = new Map<string, string>();
  #site: Promise<Site> | undefined;
  #devSite: DevSite | undefined;

  private constructor(setup: AstroSetup) {
    this.#setup = setup;
    this.root = resolve(fileURLToPath(setup.config.root));
    this.#records = new StoreRecords(setup);
    this.options = setup.options ?? {};
    this.isPreview = setup.command === 'dev';
  }

  static async create(setup: AstroSetup): Promise<SiteHost> {
    // No hook tells us that the dev server is restarting.
    if (previous && previous.#setup.command === 'dev') await previous.close();
    const host = new SiteHost(setup);
    previous = host;
    setIntegrationHost(host);
    // A mistake in the options should not wait for the first block.
    if (Object.keys(setup.options ?? {}).length > 0) {
      const { validateSiteOptions } = await import('#core');
      validateSiteOptions(setup.options);
    }
    return host;
  }

  /** Called once the config is final, and before Astro looks at its content store. */
  async start(config: AstroConfig): Promise<void> {
    this.#setup.config = config;
    this.highlighter = detectHighlighter(config, this.#setup.options?.ansi);
    this.#records.open();
    if (config.integrations.some(({ name }) => name === '@astrojs/markdoc'))
      (await this.#load()).warnOfMarkdoc();
    if (this.#records.paths().length > 0) await (await this.#load()).recheckStored();
  }

  get routes(): IntegrationResolvedRoute[] {
    return this.#setup.routes;
  }

  noteRoutes(routes: IntegrationResolvedRoute[]): void {
    this.#setup.routes = routes;
  }

  /** @param paths Files that the build is sure to compile. */
  async startSlowPages(paths: string[]): Promise<void> {
    const waiting = new Set(paths.filter((path) => !this.#seen.has(path)));
    if (waiting.size > 0 && existsSync(slowPagesFile(this.#setup)))
      (await this.#load()).startSlowPages(waiting);
  }

  async attach(devServer: DevServer): Promise<void> {
    if (this.isPreview) await this.#load();
    this.#devSite?.attach(devServer);
  }

  markCard(outcome: Outcome, blockIndex: number): Record<string, string> {
    return this.#devSite?.markCard(outcome, blockIndex) ?? {};
  }

  async check(page: Page): Promise<Outcome> {
    if (page.path) {
      this.#seen.add(page.path);
      this.checked.add(page.path);
    }
    return (await this.#load()).check(page, page.path !== undefined && !this.modules.has(page.path));
  }

  languageOf(path: string): string | undefined {
    return languageOf(path, this.#setup.config);
  }

  stampOf(path: string): object | undefined {
    const stamp = this.modules.has(path) ? undefined : this.#records.stampOf(path);
    if (!stamp) return undefined;
    return carry(stamp, () => this.#stamped.set(relative(this.root, path), stamp));
  }

  /** Called with the content store as the build is about to use it. */
  confirmStore(text: string): void {
    const fault = findStoreFault(text, this.#records, mayLoseWrites(this.#setup) ? this.#stamped : new Map());
    if (!fault) return;
    this.#records.dropStore();
    throw new Error(fault);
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
    if (mayHaveCandidates(text, Boolean(this.options.auto))) (await this.#load()).reportSkipped(path, text);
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
    this.#site ??= this.isPreview
      ? import('../dev-site.js').then(({ DevSite }) => {
          this.#devSite = new DevSite(this.#setup, this.#records);
          return this.#devSite;
        })
      : import('../site.js').then(({ Site }) => new Site(this.#setup, this.#records));
    return this.#site;
  }
}
