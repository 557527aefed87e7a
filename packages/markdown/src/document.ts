import type { Root } from 'mdast';

/** A parsed file, as any of the plugins has it. */
export interface Document {
  tree: Root;
  /** The text that was parsed. */
  source: string;
  /** Absolute. */
  path: string | undefined;
  /** It becomes a module, as in MDX or mdsvex. */
  isCompiled?: boolean;
  /** The pipeline's data for this file, where hosts put the frontmatter. */
  data: {
    astro?: { frontmatter?: unknown };
    matter?: unknown;
    frontmatter?: unknown;
    frontMatter?: unknown;
    fm?: unknown;
  };
}
