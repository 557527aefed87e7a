import { inspect } from 'node:util';
import * as is from '../shape/is.js';
import { blockSchema, pageSchema, type SiteOptions, siteSchema } from './schema.js';
import { suggest } from './suggest.js';

const LEVELS = [
  [blockSchema, 'after `exec` on a fence'],
  [pageSchema, "under `exec:` in the page's frontmatter"],
  [siteSchema, 'in `bashExec({ … })`'],
] as const;

type Level = (typeof LEVELS)[number][0];

/** A mistake in how the plugin was set up, as opposed to one in a page. */
export class OptionsError extends Error {
  override name = 'OptionsError';
}

export type Validated<Value> = { value: Value; errors?: undefined } | { value?: undefined; errors: string[] };

export function validate<Schema extends Level>(schema: Schema, input: unknown): Validated<is.Output<Schema>> {
  if (input instanceof Error) return { errors: [input.message] };
  if (!is.isMap(input))
    return { errors: [`The options must be a map of names and values, not ${show(input)}.`] };
  const value = schema.parse(input) as is.Output<Schema> | undefined;
  if (value) return { value };
  const wrong = Object.entries<is.Shape>(schema.shape)
    .filter(([name, field]) => !field.accepts(input[name]))
    .map(([name, { outline }]) => `\`${name}\` cannot be ${show(input[name])}. Use ${outline.description}.`);
  return { errors: [...wrong, ...schema.findUnknown(input).map((name) => describeUnknown(name, schema))] };
}

/** If `name` is an option at some level, say where it goes. */
export function describeMisplaced(name: string): string | undefined {
  const places = LEVELS.filter(([schema]) => Object.hasOwn(schema.shape, name)).map(([, place]) => place);
  return places.length > 0 ? `\`${name}\` does not work here. Set it ${places.join(', or ')}.` : undefined;
}

function describeUnknown(name: string, schema: Level): string {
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
