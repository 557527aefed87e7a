import { inspect } from 'node:util';
import type { AstroConfig } from 'astro';
import type { Processor } from 'unified';
import { createRemarkTransformer, createSatteriFinisher, createSatteriPlugin, type Host } from '#markdown';

/** The parts of `config.markdown` that differ between Astro 5, 6 and 7. */
interface MarkdownConfig {
  remarkPlugins?: unknown[];
  processor?: {
    name: string;
    options?: { remarkPlugins?: unknown[]; mdastPlugins?: unknown[]; hastPlugins?: unknown[] };
  };
}

// After a restart of the dev server, the same processor can come back with the last run's plugin in it.
const ours = new WeakSet<object>();

/** Text that changes with the plugins that see a page before ours does. */
export function describeEarlierPlugins(config: AstroConfig): string {
  const { processor, remarkPlugins } = config.markdown as MarkdownConfig;
  const list = processor?.options?.remarkPlugins ?? processor?.options?.mdastPlugins ?? remarkPlugins ?? [];
  const earlier = list.slice(
    0,
    list.findIndex((entry) => ours.has(entry as object)),
  );
  const parts = earlier.flat().map((part) => (typeof part === 'function' ? String(part) : part));
  return inspect([processor?.name, parts], { depth: 4, maxStringLength: null });
}

/** Add our plugin to whichever processor the site uses. It imports neither: a site can hold two versions. */
export function register(config: AstroConfig, host: Host, phase: 'setup' | 'done'): void {
  const { processor, remarkPlugins } = config.markdown as MarkdownConfig;
  const remarkList = processor ? processor.options?.remarkPlugins : remarkPlugins;
  const list = remarkList ?? processor?.options?.mdastPlugins;
  if (!list) {
    if (phase === 'setup') return;
    throw new Error(
      `astro-bash-exec cannot run blocks under the Markdown processor "${processor?.name}", which takes neither ` +
        'remark nor Sätteri plugins. Set `markdown.processor` to `satteri()` or `unified()`.',
    );
  }
  const hastList = processor?.options?.hastPlugins;
  const plugin = remarkList
    ? function remarkBashExec(this: Processor) {
        return createRemarkTransformer(this, () => host);
      }
    : createSatteriPlugin(() => host, hastList !== undefined);
  ours.add(plugin);
  const index = list.findIndex((entry) => ours.has(entry as object));
  list[index === -1 ? list.length : index] = plugin;
  if (remarkList || !hastList) return;
  // Last, behind a highlighter that a later integration has added.
  const finisher = createSatteriFinisher();
  hastList.splice(0, hastList.length, ...hastList.filter((entry) => !ours.has(entry as object)), finisher);
  ours.add(finisher);
}
