import type { Options } from '#core';
import { createSatteriPlugin, type SatteriPlugin } from './satteri-plugin.js';
import { chooseHost } from './standalone.js';

export type { BlockReport, Options, PageReport, WrittenPageOptions as PageOptions } from '#core';

/**
 * A Sätteri plugin that runs the `bash exec` blocks of a document, and puts their output and exit codes under them.
 * Puts a report on `data.bashExec`, then throws if a block failed.
 *
 * @example markdownToHtml(source, { mdastPlugins: [satteriBashExec()] })
 */
export default function satteriBashExec(options?: Options): SatteriPlugin {
  return createSatteriPlugin(chooseHost(options));
}
