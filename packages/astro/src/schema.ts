// Astro 5 has Zod 3 and later ones have Zod 4, and a collection takes only its own.
import { z } from 'astro/zod';
import { z as ownZod } from 'zod';
import { type WrittenPageOptions as PageOptions, pageSchema } from '#core';

export type { PageOptions };

type JsonSchema = ownZod.core.JSONSchema.JSONSchema;

/** The same shape in the site's Zod. Values pass through unchanged, and the plugin checks their finer points. */
function rebuild(schema: JsonSchema): z.ZodTypeAny {
  const built = rebuildType(schema);
  return schema.description ? built.describe(schema.description) : built;
}

function rebuildType(schema: JsonSchema): z.ZodTypeAny {
  const { type, anyOf, items, properties, required = [], additionalProperties } = schema;
  const values = schema.enum ?? (schema.const === undefined ? undefined : [schema.const]);
  if (values) return oneOf(values.map((value) => z.literal(value)));
  // An empty schema stands for a RegExp, which frontmatter cannot hold.
  if (anyOf) return oneOf(anyOf.filter((each) => Object.keys(each).length > 0).map(rebuild));
  if (Array.isArray(type)) return oneOf(type.map((each) => rebuildType({ type: each })));
  if (type === 'array') return z.array(rebuild(items as JsonSchema));
  if (type === 'boolean') return z.boolean();
  if (type === 'string') return z.string();
  if (type !== 'object') return z.number();
  if (!properties) return z.record(z.string(), rebuild(additionalProperties as JsonSchema));
  const fields = Object.entries(properties).map(([name, field]) => {
    const built = rebuild(field as JsonSchema);
    return [name, required.includes(name) ? built : built.optional()];
  });
  return z.object(Object.fromEntries(fields)).strict();
}

function oneOf([first = z.never(), second, ...rest]: z.ZodTypeAny[]): z.ZodTypeAny {
  return second ? z.union([first, second, ...rest]) : first;
}

/**
 * The `exec` key of a page's frontmatter, for the schema of a collection. It is optional.
 *
 * @example schema: z.object({ title: z.string(), exec: execSchema }).strict()
 */
export const execSchema = rebuild(
  ownZod.toJSONSchema(pageSchema, { io: 'input', unrepresentable: 'any' }),
).nullish() as z.ZodOptional<z.ZodNullable<z.ZodType<PageOptions>>>;
