// Astro 5 has Zod 3 and later ones have Zod 4, and a collection takes only its own.
import { z } from 'astro/zod';
import { type is, type WrittenPageOptions as PageOptions, pageSchema } from '#core';

export type { PageOptions };

/** The same shape in the site's Zod. Values pass through unchanged, and the plugin checks their finer points. */
function rebuild(outline: is.Outline): z.ZodTypeAny {
  const plain = rebuildType(outline);
  const built = outline.description ? plain.describe(outline.description) : plain;
  return outline.isOptional ? built.optional() : built;
}

function rebuildType(outline: is.Outline): z.ZodTypeAny {
  switch (outline.type) {
    case 'string':
      return z.string();
    case 'number':
      return z.number();
    case 'boolean':
      return z.boolean();
    case 'instance':
      return z.never();
    case 'oneOf':
      return oneOf(outline.values.map((value) => z.literal(value)));
    case 'union':
      // Frontmatter cannot hold a RegExp.
      return oneOf(outline.members.filter(({ type }) => type !== 'instance').map(rebuild));
    case 'array':
      return z.array(rebuild(outline.item));
    case 'record':
      return z.record(z.string(), rebuild(outline.item));
    case 'object': {
      const fields = Object.entries(outline.fields).map(([name, field]) => [name, rebuild(field)]);
      return z.object(Object.fromEntries(fields)).strict();
    }
  }
}

function oneOf([first = z.never(), second, ...rest]: z.ZodTypeAny[]): z.ZodTypeAny {
  return second ? z.union([first, second, ...rest]) : first;
}

/**
 * The `exec` key of a page's frontmatter, for the schema of a collection. It is optional.
 *
 * @example schema: z.object({ title: z.string(), exec: execSchema }).strict()
 */
export const execSchema = rebuild(pageSchema.outline).nullish() as z.ZodOptional<
  z.ZodNullable<z.ZodType<PageOptions>>
>;
