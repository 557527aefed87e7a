import { setImmediate as nextTurn } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import type { Code, Root } from 'mdast';
import { isCandidate, mayBeAuto, mayHaveCandidates } from './candidates.js';
import { withBuiltInTypes } from './card/nodes.js';
import type { Document } from './document.js';
import type { Host } from './host.js';
import { passOver, type Transformed, transform } from './transform.js';

const NAME = 'astro-bash-exec';

// Only what we use of Sätteri's types, so that the package needs no copy of it.
interface Context {
  readonly source: string;
  readonly fileURL: URL | undefined;
  /** Missing before Sätteri 0.9. */
  readonly data?: object;
  replaceNode(node: never, replacement: never): void;
  removeNode(node: never): void;
  report(diagnostic: { message: string; severity: 'warning' }): void;
}

interface Visitors {
  name: string;
  options?: { position: boolean };
  code(node: Pick<Code, 'lang' | 'meta'>, context: Context): void | Promise<void>;
  after?(root: object, context: Context): Promise<void>;
}

type HostFor = (inAstro: boolean) => Host;

/** What Sätteri's `mdastPlugins` takes: it calls this once for each document. */
export type SatteriPlugin = (document?: { readonly source: string }) => Visitors;

// The plugin can be in a pipeline twice: by hand, and through the integration.
const transformed = new WeakSet<object>();

export function createSatteriPlugin(hostFor: HostFor): SatteriPlugin {
  return (document) => (document ? visitWholeTree(document.source, hostFor) : visitEachFence(hostFor));
}

function visitWholeTree(source: string, hostFor: HostFor): Visitors {
  // Walking the tree would make Sätteri build an object for every node in it.
  const fences: Code[] = [];
  let hasCandidates = false;
  return {
    name: NAME,
    // Positions, like a walk of the whole tree, cost time on every page that has them.
    options: { position: mayHaveCandidates(source, true) },
    code(node, context) {
      fences.push(node as Code);
      hasCandidates ||= isOurs(node, context, hostFor);
    },
    async after(root, context) {
      const replacements = await transformOnce(
        hasCandidates ? (root as Root) : undefined,
        fences,
        context,
        hostFor,
      );
      for (const [node, nodes] of replacements) context.replaceNode(node as never, nodes as never);
    },
  };
}

/** For Sätteri before 0.10, which Astro has up to 7.2: it has no hook for the whole tree, and no custom nodes. */
function visitEachFence(hostFor: HostFor): Visitors {
  const children: Code[] = [];
  let running: Promise<void> | undefined;
  return {
    name: NAME,
    code(node, context) {
      children.push(node as Code);
      if (!isOurs(node, context, hostFor)) return;
      // Every fence is visited before any visitor is awaited.
      running ??= nextTurn().then(async () => {
        const replacements = await transformOnce({ type: 'root', children }, children, context, hostFor);
        for (const [fence, nodes] of replacements) {
          if (nodes[0]) context.replaceNode(fence as never, withBuiltInTypes(nodes[0]) as never);
          else context.removeNode(fence as never);
        }
      });
      return running;
    },
  };
}

function isOurs(node: Pick<Code, 'lang' | 'meta'>, context: Context, hostFor: HostFor): boolean {
  if (!isCandidate(node, true)) return false;
  const data = dataOf(context);
  const isSiteAuto = Boolean(hostFor(data.astro !== undefined).options.auto);
  return isCandidate(node, false) || mayBeAuto({ data, source: context.source }, isSiteAuto);
}

function dataOf(context: Context): Document['data'] & { bashExec?: unknown } {
  return context.data ?? { astro: {} };
}

/** @param tree Nothing if it is known to have no fence of ours. */
async function transformOnce(
  tree: Root | undefined,
  fences: Code[],
  context: Context,
  hostFor: HostFor,
): Promise<Transformed['replacements']> {
  const data = dataOf(context);
  if (data.astro && transformed.has(data.astro)) return new Map();
  if (data.astro) transformed.add(data.astro);
  const path = context.fileURL?.protocol === 'file:' ? fileURLToPath(context.fileURL) : undefined;
  const host = hostFor(data.astro !== undefined);
  const { report, replacements, warnings, error } = tree
    ? await transform({ tree, source: context.source, path, data }, fences, host, {
        ansi: false,
        frames: false,
      })
    : await passOver(path, host);

  data.bashExec = report;
  for (const { message, line } of warnings)
    context.report({ message: `Line ${line}: ${message}`, severity: 'warning' });
  if (error) throw new Error(error.message);
  return replacements;
}
