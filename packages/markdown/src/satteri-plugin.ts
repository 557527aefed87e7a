import { setImmediate as nextTurn } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import type { Code, Html, Root } from 'mdast';
import { isCandidate, mayBeAuto, mayHaveCandidates } from './candidates.js';
import { type Child, element, withBuiltInTypes } from './card/nodes.js';
import { COMMENT_TYPES, liftComments } from './comments.js';
import type { Document } from './document.js';
import { listFenceLines } from './fence-line.js';
import type { Host } from './host.js';
import { passOver, transform } from './transform.js';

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
/** Each node of the tree that holds fences, with what it stands for. */
type Found = Map<object, (Code | Html)[]>;

/** What Sätteri's `mdastPlugins` takes: it calls this once for each document. */
export type SatteriPlugin = (document?: { readonly source: string }) => Visitors;

// The plugin can be in a pipeline twice: by hand, and through the integration.
const transformed = new WeakSet<object>();

/** @param hasFinisher The pipeline has `createSatteriFinisher` too. */
export function createSatteriPlugin(hostFor: HostFor, hasFinisher = false): SatteriPlugin {
  return (document) =>
    document ? visitWholeTree(document.source, hostFor, hasFinisher) : visitEachFence(hostFor, hasFinisher);
}

function visitWholeTree(source: string, hostFor: HostFor, hasFinisher: boolean): Visitors {
  // Walking the tree would make Sätteri build an object for every node in it.
  const found: Found = new Map();
  let hasCandidates = false;
  return {
    name: NAME,
    // Positions, like a walk of the whole tree, cost time on every page that has them.
    options: { position: mayHaveCandidates(source, true) },
    ...collect(
      found,
      hostFor,
      listFenceLines(source).some((line) => line.isComment),
      () => {
        hasCandidates = true;
      },
    ),
    async after(root, context) {
      const tree = hasCandidates ? (root as Root) : undefined;
      for (const [node, nodes] of await transformOnce(tree, found, context, hostFor, hasFinisher))
        context.replaceNode(node as never, nodes as never);
    },
  };
}

/** For Sätteri before 0.10, which Astro has up to 7.2: it has no hook for the whole tree, and no custom nodes. */
function visitEachFence(hostFor: HostFor, hasFinisher: boolean): Visitors {
  const found: Found = new Map();
  let running: Promise<void> | undefined;
  return {
    name: NAME,
    ...collect(found, hostFor, true, (context) => {
      // Every fence is visited before any visitor is awaited.
      running ??= nextTurn().then(async () => {
        const tree: Root = { type: 'root', children: [] };
        // There Astro's own highlighters give text, and only Expressive Code gives elements.
        const isFinished = hasFinisher && hostFor(true).highlighter.frames === true;
        for (const [node, nodes] of await transformOnce(tree, found, context, hostFor, isFinished)) {
          const [first] = nodes.length > 1 ? [element('div', {}, nodes as Child[])] : nodes;
          if (first) context.replaceNode(node as never, withBuiltInTypes(first as Child) as never);
          else context.removeNode(node as never);
        }
      });
      return running;
    }),
  };
}

/** Visitors that fill `found`, and call `onOurs` for each node that may hold a block. */
function collect(
  found: Found,
  hostFor: HostFor,
  mayHaveComments: boolean,
  onOurs: (context: Context) => void | Promise<void>,
): Pick<Visitors, 'code'> {
  const visitComment = (node: Html, context: Context): void | Promise<void> => {
    const lifted = liftComments(node, context.source);
    if (!lifted) return;
    found.set(node, lifted);
    return onOurs(context);
  };
  return {
    ...(mayHaveComments && Object.fromEntries(COMMENT_TYPES.map((type) => [type, visitComment]))),
    code(node, context) {
      found.set(node, [node as Code]);
      return isOurs(node, context, hostFor) ? onOurs(context) : undefined;
    },
  };
}

function isOurs(node: Pick<Code, 'lang' | 'meta'>, context: Context, hostFor: HostFor): boolean {
  if (!isCandidate(node, true)) return false;
  const data = dataOf(context);
  const isSiteAuto = Boolean(hostFor(data.astro !== undefined).options.auto);
  return (
    isCandidate(node, false) || mayBeAuto({ data, source: context.source, path: pathOf(context) }, isSiteAuto)
  );
}

function pathOf({ fileURL }: Context): string | undefined {
  return fileURL?.protocol === 'file:' ? fileURLToPath(fileURL) : undefined;
}

function dataOf(context: Context): Document['data'] & { bashExec?: unknown } {
  return context.data ?? { astro: {} };
}

/** @param tree Nothing if it is known to have no fence of ours. */
async function transformOnce(
  tree: Root | undefined,
  found: Found,
  context: Context,
  hostFor: HostFor,
  isFinished: boolean,
): Promise<[node: object, replacement: object[]][]> {
  const data = dataOf(context);
  if (data.astro && transformed.has(data.astro)) return [];
  if (data.astro) transformed.add(data.astro);
  const path = pathOf(context);
  const host = hostFor(data.astro !== undefined);
  const fences = [...found.values()].flat().filter((node) => node.type === 'code');
  const { report, replacements, warnings, error } = tree
    ? await transform({ tree, source: context.source, path, data }, fences, host, {
        ansi: false,
        frames: false,
        isFinished,
      })
    : await passOver(path, host);

  data.bashExec = report;
  for (const { message, line } of warnings)
    context.report({ message: `Line ${line}: ${message}`, severity: 'warning' });
  if (error) throw new Error(error.message);
  return [...found]
    .filter(([, parts]) => parts.some((part) => replacements.has(part as Code)))
    .map(([node, parts]) => [
      node,
      parts.flatMap((part): object[] => replacements.get(part as Code) ?? [part]),
    ]);
}
