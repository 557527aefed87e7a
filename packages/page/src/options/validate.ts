import { inspect } from 'node:util';
import type { z } from 'zod';
import { blockSchema, pageSchema, type SiteOptions, siteSchema } from './schema.js';
import { suggest } from './suggest.js';

const LEVELS = [
  [blockSchema, 'after `exec` on a fence'],
  [pageSchema, "under `exec:` in the page's frontmatter"],
  [siteSchema, 'in `bashExec({ … })`'],
] as const;

/** A mistake in how the plugin was set up, as opposed to one in a page. */
export class OptionsError extends Error {
  override name = 'OptionsError';
}

export type Validated<Value> = { value: Value; errors?: undefined } | { value?: undefined; errors: string[] };

export function validate<Schema extends z.ZodObject>(
  schema: Schema,
  input: unknown,
): Validated<z.output<Schema>> {
  if (input instanceof Error) return { errors: [input.message] };
  // Most pages and fences set nothing, and no option has its default here.
  if (input?.constructor === Object && Object.keys(input).length === 0)
    return { value: {} as z.output<Schema> };
  const result = schema.safeParse(input);
  if (result.success) return { value: result.data };
  const errors = result.error.issues.flatMap((issue) => {
    const [name] = issue.path;
    if (typeof name === 'string') {
      const given = (input as Record<string, unknown>)[name];
      return `\`${name}\` cannot be ${show(given)}. Use ${schema.shape[name].unwrap().description}.`;
    }
    if (issue.code === 'unrecognized_keys') return issue.keys.map((key) => describeUnknown(key, schema));
    return `The options must be a map of names and values, not ${show(input)}.`;
  });
  return { errors: [...new Set(errors)] };
}

/** If `name` is an option at some level, say where it goes. */
export function describeMisplaced(name: string): string | undefined {
  const places = LEVELS.filter(([schema]) => Object.hasOwn(schema.shape, name)).map(([, place]) => place);
  return places.length > 0 ? `\`${name}\` does not work here. Set it ${places.join(', or ')}.` : undefined;
}

function describeUnknown(name: string, schema: z.ZodObject): string {
  const names = Object.keys(schema.shape);
  const meant = suggest(name, names);
  const cure = meant ? `Did you mean \`${meant}\`?` : `The options are: ${names.join(', ')}.`;
  return describeMisplaced(name) ?? `\`${name}\` is not an option. ${cure}`;
}

function show(value: unknown): string {
  // The values of a map may be secrets.
  if (value?.constructor === Object) return `this map (${Object.keys(value).join(', ')})`;
  return inspect(value, { breakLength: Infinity, maxStringLength: 80 });
}

export function validateSiteOptions(input: unknown): SiteOptions {
  const { value, errors } = validate(siteSchema, input ?? {});
  if (errors)
    throw new OptionsError(`Invalid astro-bash-exec options:\n${errors.map((e) => `- ${e}`).join('\n')}`);
  return value;
}

export function parseCacheMode(text: string, where: string): SiteOptions['cache'] {
  if (text === 'refresh' || text === 'frozen') return text;
  if (text === 'true' || text === 'false') return text === 'true';
  throw new OptionsError(`${where} cannot be ${show(text)}. Use true, false, refresh or frozen.`);
}
