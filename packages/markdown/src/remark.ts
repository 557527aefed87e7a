import type { Root } from 'mdast';
import type { Plugin, Processor } from 'unified';
import type { Options, PageReport } from '#core';
import { turnOffRspressCache } from './bundlers/caches.js';
import { createRemarkTransformer } from './remark-transformer.js';
import { chooseHost } from './standalone.js';

export type { BlockReport, Options, PageReport, WrittenPageOptions as PageOptions } from '#core';

declare module 'vfile' {
  interface DataMap {
    /** What happened to the `exec` blocks of this file. */
    bashExec: PageReport;
  }
}

turnOffRspressCache();

/**
 * Run the `bash exec` blocks of a file, and put their output and exit codes under them.
 * Puts a report on `file.data.bashExec` and warnings on `file.messages`, then fails the file if a block failed.
 */
const remarkBashExec: Plugin<[(Options | null)?], Root> = function remarkBashExec(this: Processor, options) {
  return createRemarkTransformer(this, chooseHost(options));
};

export default remarkBashExec;
