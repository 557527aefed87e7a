import type { OutputDraft, SourceDraft } from '../card/draft.js';
import {
  addClasses,
  classesOf,
  descendantsOf,
  h,
  isAsset,
  type Node,
  pathToCode,
  text,
  textOf,
} from './hast.js';
import { joinLines } from './lines.js';
import { finishOutput } from './output.js';
import { type Result, weave } from './weave.js';

// The copy buttons of Fumadocs and Rspress read the whole `pre`, apart from these.
const NOT_COPIED = ['nd-copy-ignore', 'rp-copy-ignore'];

/** What takes a draft's place, now that its blocks are highlighted. If they make no sense to us, they stay as they are. */
export function finishDraft(draft: Node): Node[] {
  const notes = notesOf(draft);
  const children = (draft.children ?? []).filter(({ type }) => type !== 'text');
  if (notes?.kind === 'source') return finishSource(children, notes);
  if (notes) finishOutput({ type: 'root', children }, notes);
  return children;
}

/** Whether `finishDraft` may change anything inside a `code` element. */
export function changesLines(draft: Node): boolean {
  const notes = notesOf(draft);
  return notes?.kind !== 'output' || notes.coloured !== undefined;
}

function finishSource(children: Node[], { script, copy, lineKinds, places = [] }: SourceDraft): Node[] {
  // A theme may have put elements beside the block of commands.
  const block = { type: 'root', children: children.slice(0, children.length - places.length) };
  const results = children.slice(block.children.length);
  const [pre, code] = pathToCode(block).slice(-2);
  if (!pre || !code) return children;

  // Some copy buttons carry their text. Expressive Code writes line breaks as DEL.
  const isExpressive = descendantsOf(block).some((node) => classesOf(node).includes('expressive-code'));
  for (const { properties = {} } of descendantsOf(block)) {
    for (const name of ['dataCode', 'data-code'].filter((each) => each in properties)) {
      if (isExpressive) properties[name] = copy.replaceAll('\n', '\x7f');
      else if (String(properties[name]).trim() === script.trim()) properties[name] = copy;
    }
  }
  if (!lineKinds && copy === script) return children;

  // The others read the first `code` element.
  pre.children?.splice(pre.children.indexOf(code), 0, renderFrame(code, copy));
  addClasses(code, ...NOT_COPIED);
  for (const node of results.flatMap(({ children = [] }) => children)) {
    const notes = notesOf(node);
    if (notes?.kind === 'output') finishOutput(node, notes);
  }
  const assets = results.flatMap(descendantsOf).filter(isAsset);
  const placed = results.map((node, index): Result => [node, places[index] ?? 0]);
  if (lineKinds) weave(code, script.split('\n'), lineKinds, placed);
  return [...block.children, ...assets];
}

/** A hidden twin of the `code` element that holds only what there is to type. */
function renderFrame(code: Node, copy: string): Node {
  const ending = textOf(code).endsWith('\n') ? '\n' : '';
  // With Expressive Code, a button may look for the text of each line.
  const hasHolders = descendantsOf(code).some((node) => classesOf(node).includes('code'));
  const lines = copy.split('\n').map((line) => [h('span', { className: ['code'] }, [text(line)])]);
  return h(
    'code',
    // A theme's `code { display: block }` outranks `hidden`, and an export knows no styles.
    { hidden: true, style: 'display:none', dataPagefindIgnore: 'all', className: ['bash-exec-frame'] },
    hasHolders ? joinLines(lines) : [text(copy + ending)],
  );
}

function notesOf({ properties }: Node): SourceDraft | OutputDraft | undefined {
  const json = properties?.dataNotes ?? properties?.['data-notes'];
  return typeof json === 'string' ? JSON.parse(json) : undefined;
}
