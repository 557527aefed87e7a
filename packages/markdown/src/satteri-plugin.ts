import { fileURLToPath } from 'node:url';
import type { Code, Root } from 'mdast';
import { isCandidate, mayHaveCandidates } from './candidates.js';
import type { Document } from './document.js';
import type { Host } from './host.js';
import { passOver, transform } from './transform.js';

// Only what we use of Sätteri's types, so that the package needs no copy of it.
interface Context {
  readonly source: string;
  readonly fileURL: URL | undefined;
  readonly data: object;
  replaceNode(node: never, replacement: never): void;
  report(diagnostic: { message: string; severity: 'warning' }): void;
}

/** What Sätteri's `mdastPlugins` takes: it calls this once for each document. */
export type SatteriPlugin = (document: { readonly source: string }) => {
  name: string;
  options: { position: boolean };
  code(node: Pick<Code, 'lang' | 'meta'>): void;
  after(root: object, context: Context): Promise<void>;
};

// The plugin can be in a pipeline twice: by hand, and through the integration.
const transformed = new WeakSet<object>();

export function createSatteriPlugin(hostFor: (inAstro: boolean) => Host): SatteriPlugin {
  return ({ source }) => {
    let hasCandidates = false;
    return {
      name: 'astro-bash-exec',
      // Positions, like a walk of the whole tree, cost time on every page that has them.
      options: { position: mayHaveCandidates(source) },
      code(node) {
        hasCandidates ||= isCandidate(node);
      },
      async after(root, context) {
        const data = context.data as Document['data'] & { bashExec?: unknown };
        if (data.astro && transformed.has(data.astro)) return;
        if (data.astro) transformed.add(data.astro);
        const path = context.fileURL?.protocol === 'file:' ? fileURLToPath(context.fileURL) : undefined;
        const host = hostFor(data.astro !== undefined);
        const { report, replacements, warnings, error } = hasCandidates
          ? await transform({ tree: root as Root, source, path, data }, host, { ansi: false, frames: false })
          : await passOver(path, host);

        for (const { node, nodes } of replacements) context.replaceNode(node as never, nodes as never);
        data.bashExec = report;
        for (const { message, line } of warnings)
          context.report({ message: `Line ${line}: ${message}`, severity: 'warning' });
        if (error) throw new Error(error.message);
      },
    };
  };
}
