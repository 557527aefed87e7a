import { expect, test } from 'vitest';
import * as is from '../../../packages/page/dist/shape/is.js';

const fields = { a: is.int(0, 9), b: is.string.optional() };

test.each([
  ['int', is.int(0, 9), [0, 9], [-1, 10, 1.5, '1', NaN]],
  ['number', is.number, [-1.5], [NaN, Infinity, '1']],
  ['nullable', is.boolean.nullable(), [null, false], [undefined, 0]],
  ['array', is.array(is.string), [[], ['a']], ['a', [1], Array(1), { length: 0 }]],
  ['record', is.record(is.matching(/^\w+$/), is.number), [{ constructor: 1 }], [[], new Map(), { '-': 1 }]],
  ['strictObject', is.strictObject(fields), [{ a: 1 }], [{}, [], null, { a: 1, toString: 1 }]],
  ['someOf', is.someOf(fields), [{}, { a: undefined }], [{ a: null }, new URL('file:///')]],
])('%s', (_, shape, fitting, unfitting) => {
  expect(fitting.map((value) => shape.parse(value))).toEqual(fitting);
  expect(unfitting.filter((value) => shape.accepts(value))).toEqual([]);
});

test('an object drops other fields, and fixes the order of its own, on which cache keys rest', () => {
  expect(JSON.stringify(is.object(fields).parse({ c: 1, b: 'x', a: 1 }))).toBe('{"a":1,"b":"x"}');
});
