/** Only what we use of a hast node. MDX's own nodes pass through as they are. */
export interface Node {
  type: string;
  tagName?: string;
  properties?: Record<string, unknown>;
  children?: Node[];
  value?: string;
}

export function h(tagName: string, properties: Node['properties'], children: Node[] = []): Node {
  return { type: 'element', tagName, properties, children };
}

export function text(value: string): Node {
  return { type: 'text', value };
}

export function textOf({ type, value = '', children = [] }: Node): string {
  return type === 'text' ? value : children.map(textOf).join('');
}

/** Shiki writes `class` where others write `className`. */
export function classesOf({ properties }: Node): string[] {
  const join = (names: unknown): string => (Array.isArray(names) ? names.join(' ') : String(names ?? ''));
  return `${join(properties?.className)} ${join(properties?.class)}`.match(/\S+/g) ?? [];
}

export function setClasses(node: Node, className: string[]): void {
  const { class: _, ...properties } = node.properties ?? {};
  node.properties = { ...properties, className };
}

export function addClasses(node: Node, ...names: string[]): void {
  setClasses(node, [...classesOf(node), ...names]);
}

/** The nodes from `node` down to the first that passes the test. Empty if none does. */
function pathTo(node: Node, test: (node: Node, parent?: Node) => boolean, parent?: Node): Node[] {
  if (test(node, parent)) return [node];
  for (const child of node.children ?? []) {
    const path = pathTo(child, test, node);
    if (path.length > 0) return [node, ...path];
  }
  return [];
}

export function pathToCode(block: Node): Node[] {
  return pathTo(
    block,
    ({ tagName }, parent) => (tagName === 'code' || tagName === 'samp') && parent?.tagName === 'pre',
  );
}

export function descendantsOf(node: Node): Node[] {
  return [node, ...(node.children ?? []).flatMap(descendantsOf)];
}

/** Expressive Code puts the page's styles and scripts into its first block. */
export function isAsset(node: Node): boolean {
  return ['link', 'style', 'script'].includes(node.tagName ?? (node as { name?: string }).name ?? '');
}
