// Checks data from outside: options, cache entries, messages. Zod does this too, but loading it takes as long as
// starting Node, and every `check` would pay for that.

const INVALID = Symbol('invalid');

type Fields = Record<string, Shape>;
type Flat<Value> = { [Name in keyof Value]: Value[Name] } & {};
/** A field that may be undefined may be left out. */
type Loose<Value> = Flat<
  Partial<Value> & { [Name in keyof Value as undefined extends Value[Name] ? never : Name]: Value[Name] }
>;
type Inputs<Of extends Fields> = Loose<{ [Name in keyof Of]: Input<Of[Name]> }>;
type Outputs<Of extends Fields> = Loose<{ [Name in keyof Of]: Output<Of[Name]> }>;

/** What may be written. */
export type Input<Of> = Of extends Shape<infer Written, unknown> ? Written : never;
/** What that is read as. */
export type Output<Of> = Of extends Shape<unknown, infer Read> ? Read : never;

/** What may be written, without the finer points. Another validator's schema can be built from it. */
export type Outline = { description?: string; isOptional?: boolean } & (
  | { type: 'string' | 'number' | 'boolean' | 'instance' }
  | { type: 'oneOf'; values: (string | number | boolean | null)[] }
  | { type: 'union'; members: Outline[] }
  | { type: 'array' | 'record'; item: Outline }
  | { type: 'object'; fields: Record<string, Outline> }
);

export class Shape<Written = unknown, Read = Written> {
  /** Only for its type. */
  declare readonly written: Written;
  readonly outline: Outline;
  readonly read: (value: unknown) => Read | typeof INVALID;

  constructor(outline: Outline, read: (value: unknown) => Read | typeof INVALID) {
    this.outline = outline;
    this.read = read;
  }

  /** Nothing if the value does not fit. */
  parse(value: unknown): Read | undefined {
    const read = this.read(value);
    return read === INVALID ? undefined : read;
  }

  accepts(value: unknown): boolean {
    return this.read(value) !== INVALID;
  }

  transform<Next>(change: (value: Read) => Next | typeof INVALID): Shape<Written, Next> {
    return new Shape<Written, Next>(this.outline, (value) => {
      const read = this.read(value);
      return read === INVALID ? INVALID : change(read);
    });
  }

  refine<Narrow extends Read>(test: (value: Read) => value is Narrow): Shape<Written, Narrow>;
  refine(test: (value: Read) => boolean): Shape<Written, Read>;
  refine(test: (value: Read) => boolean): Shape<Written, Read> {
    return this.transform<Read>((value) => (test(value) ? value : INVALID));
  }

  describe(description: string): Shape<Written, Read> {
    return new Shape({ ...this.outline, description }, this.read);
  }

  optional(): Shape<Written | undefined, Read | undefined> {
    const read = (value: unknown) => (value === undefined ? undefined : this.read(value));
    return new Shape<Written | undefined, Read | undefined>({ ...this.outline, isOptional: true }, read);
  }

  nullable(): Shape<Written | null, Read | null> {
    return union(oneOf(null), this as Shape<Written, Read>);
  }
}

/** A map with known fields, which are read in the order of `shape`. */
export class ObjectShape<Of extends Fields = Fields> extends Shape<Inputs<Of>, Outputs<Of>> {
  readonly shape: Of;

  /** @param isStrict Refuse other fields, instead of dropping them. */
  constructor(shape: Of, isStrict: boolean) {
    const entries = Object.entries(shape);
    const fields = Object.fromEntries(entries.map(([name, { outline }]) => [name, outline]));
    super({ type: 'object', fields }, (value) => {
      if (!isMap(value) || (isStrict && this.findUnknown(value).length > 0)) return INVALID;
      const result: Record<string, unknown> = {};
      for (const [name, field] of entries) {
        const read = field.read(value[name]);
        if (read === INVALID) return INVALID;
        if (name in value) result[name] = read;
      }
      return result as Outputs<Of>;
    });
    this.shape = shape;
  }

  findUnknown(value: object): string[] {
    const unknown: string[] = [];
    // Inherited fields are read, so they count here too.
    for (const name in value) if (!Object.hasOwn(this.shape, name)) unknown.push(name);
    return unknown;
  }
}

export function isMap(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function simple<Value>(outline: Outline, test: (value: unknown) => boolean): Shape<Value> {
  return new Shape(outline, (value) => (test(value) ? (value as Value) : INVALID));
}

export const boolean = simple<boolean>({ type: 'boolean' }, (value) => typeof value === 'boolean');
export const string = simple<string>({ type: 'string' }, (value) => typeof value === 'string');
export const number = simple<number>({ type: 'number' }, Number.isFinite);

export function int(least: number, most = Infinity): Shape<number> {
  return number.refine((value) => Number.isSafeInteger(value) && value >= least && value <= most);
}

export function matching(pattern: RegExp): Shape<string> {
  return string.refine((value) => pattern.test(value));
}

export function instanceOf<Value>(kind: new (...args: never[]) => Value): Shape<Value> {
  return simple({ type: 'instance' }, (value) => value instanceof kind);
}

export function oneOf<const Values extends (string | number | boolean | null)[]>(
  ...values: Values
): Shape<Values[number]> {
  return simple({ type: 'oneOf', values }, (value) => values.includes(value as string));
}

/** The first that fits reads the value. */
export function union<Members extends Shape[]>(
  ...members: Members
): Shape<Input<Members[number]>, Output<Members[number]>> {
  return new Shape({ type: 'union', members: members.map(({ outline }) => outline) }, (value) => {
    for (const member of members) {
      const read = member.read(value);
      if (read !== INVALID) return read as Output<Members[number]>;
    }
    return INVALID;
  });
}

export function array<Written, Read>(item: Shape<Written, Read>): Shape<Written[], Read[]> {
  return new Shape({ type: 'array', item: item.outline }, (value) => {
    const items = Array.isArray(value) ? Array.from(value, (each) => item.read(each)) : [INVALID];
    return items.includes(INVALID) ? INVALID : (items as Read[]);
  });
}

/** A plain map, not a `Map` or a date, whose names are free within `name`. */
export function record<Name extends string, Written, Read>(
  name: Shape<Name>,
  item: Shape<Written, Read>,
): Shape<Named<Name, Written>, Named<Name, Read>> {
  return new Shape({ type: 'record', item: item.outline }, (value) => {
    if (!isMap(value) || Object.prototype.toString.call(value) !== '[object Object]') return INVALID;
    const entries = Object.entries(value)
      .filter(([key]) => key !== '__proto__')
      .map(([key, each]) => [name.read(key), item.read(each)]);
    return entries.some((entry) => entry.includes(INVALID)) ? INVALID : Object.fromEntries(entries);
  });
}

type Named<Name extends string, Value> = string extends Name
  ? Record<string, Value>
  : { [_ in Name]?: Value };

export function object<Of extends Fields>(fields: Of): ObjectShape<Of> {
  return new ObjectShape(fields, false);
}

export function strictObject<Of extends Fields>(fields: Of): ObjectShape<Of> {
  return new ObjectShape(fields, true);
}

/** A strict object in which each field may be left out. */
export function someOf<Of extends Fields>(
  fields: Of,
): ObjectShape<{ [Name in keyof Of]: Shape<Input<Of[Name]> | undefined, Output<Of[Name]> | undefined> }> {
  const entries = Object.entries(fields).map(([name, field]) => [name, field.optional()]);
  return strictObject(Object.fromEntries(entries));
}
