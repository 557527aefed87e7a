/** Children that are strings become text, never markup. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Record<string, string> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

/** A screen reader would announce the same text again, and a selection in it would be lost. */
export function setText(node: Element, text: string): void {
  if (node.textContent !== text) node.textContent = text;
}

/** A message, with what it has in backticks set as code. */
export function withCode(message: string): (Node | string)[] {
  return message.split(/`([^`\n]+)`/).map((part, index) => (index % 2 ? element('code', {}, part) : part));
}

export function formatTime(ms: number): string {
  return ms < 1000 ? `${Math.round(ms)} ms` : `${(ms / 1000).toFixed(1)} s`;
}

/** Settles when the styles apply. */
export function addStylesheet(parent: ParentNode, url: URL): Promise<unknown> {
  const link = element('link', { rel: 'stylesheet', href: url.href });
  parent.append(link);
  return new Promise((resolve) => Object.assign(link, { onload: resolve, onerror: resolve }));
}

/** A browser may refuse storage, and what is kept there is only a convenience. */
export const memory = {
  get<Value>(key: string): Value | undefined {
    try {
      return JSON.parse(sessionStorage.getItem(`astro-bash-exec:${key}`) ?? '');
    } catch {
      return undefined;
    }
  },
  set(key: string, value: unknown): void {
    try {
      sessionStorage.setItem(`astro-bash-exec:${key}`, JSON.stringify(value));
    } catch {}
  },
};
