import type { Options, Outcome, Page } from '#core';

/** What the site's highlighter can do. */
export interface Highlighter {
  /** It reads the `ansi` language. */
  ansi: boolean;
  /** It draws a frame with a title and a copy button, as Expressive Code does. */
  frames: boolean;
  /** Its colours are Astro's CSS variables, among which are none for terminal colours. */
  usesVariables?: boolean;
  /** Our last step gets the elements that it makes, so cards can be drafts. */
  isFinished: boolean;
}

/** What stands behind a plugin: the Astro integration, or a runner of the plugin's own. */
export interface Host {
  /** Where a page's `path` is counted from. */
  root: string;
  /** Whether the host reports failures itself. If not, the plugin fails the file. */
  reports: boolean;
  /** Those of the site's options that matter before and after running. */
  options: Pick<Options, 'auto' | 'labels'>;
  /** Whether the pages are for their author, who should see warnings in them. */
  isPreview?: boolean;
  /** The language that the site's settings give a page. */
  languageOf?(path: string): string | undefined;
  /** A mark to keep with what is made of a page that has just been checked. */
  stampOf?(path: string): object | undefined;
  /** Attributes for a block's own card, by which a preview finds it. */
  markCard?(outcome: Outcome, blockIndex: number): Record<string, string>;
  /** What the host knows, which outranks what the plugin can detect. */
  highlighter: Partial<Highlighter>;
  check(page: Page): Promise<Outcome>;
  /** Called instead of `check` for a file that needs nothing from this host. */
  pass(path: string | undefined): Promise<void> | void;
}

// Astro may load this module more than once.
const SLOT = Symbol.for('astro-bash-exec.integration');
const slots = globalThis as { [SLOT]?: Host };

/** Lets a plugin that was added by hand, as to `mdx({ processor })`, work through the integration. */
export function setIntegrationHost(host: Host): void {
  slots[SLOT] = host;
}

export function getIntegrationHost(): Host | undefined {
  return slots[SLOT];
}
