import fc from 'fast-check';
import { expect, test } from 'vitest';
import { defineTable } from '../../lib/contracts/table.ts';
import { BlockCodec } from '../../lib/shapes/block/codec.ts';
import { compareBy, frameOf, objectsOf } from './harness.ts';

const COLUMNS = { number: 'double', text: 'text', list: 'list' };
const codec = new BlockCodec(defineTable('t', COLUMNS));
/** These have one hash in kernels/columns/distinct.ts. */
const COLLIDING = ['place 1006241', 'place 1031593'];
const all = (length) => Uint32Array.from({ length }, (_, row) => row);
const listed = (first, second = []) => ({
  rows: Uint32Array.of(...first, ...second),
  ends: [first.length, first.length + second.length],
});

const numbers = fc.constantFrom(
  fc.double({ noNaN: true }),
  fc.maxSafeInteger(),
  fc.integer({ min: -3, max: 3 }),
  fc.integer().map((value) => value / 1000),
  fc.constantFrom(-0, 0, 2 ** 53, -(2 ** 53) + 1, 2 ** 53 - 1, 0.1 + 0.2),
);
const texts = fc.constantFrom(
  fc.string({ unit: 'grapheme', minLength: 1 }),
  fc.string({ unit: fc.constantFrom('a', ';', '\0', 'abcdefgh', 'x'.repeat(70)), minLength: 1, maxLength: 20 }),
);
/** Cells that are drawn from a few values or many, in runs, so that every encoding is met. */
const cells = (kinds, length) =>
  kinds
    .chain((kind) => fc.array(fc.option(kind, { freq: 12 }), { minLength: 1, maxLength: 100, size: 'max' }))
    .chain((pool) =>
      fc
        .tuple(fc.constantFrom(1, 1, 3, 500), fc.constantFrom(1, 7))
        .map(([run, step]) => Array.from({ length }, (_, row) => pool[(Math.floor(row / run) * step) % pool.length])),
    );
const someRows = fc
  .integer({ min: 0, max: 200 })
  .chain((length) => fc.tuple(cells(numbers, length), cells(texts, length), cells(texts, length)))
  .map(([number, text, list]) => number.map((_, row) => ({ number: number[row], text: text[row], list: list[row] })));

test('a block gives back every cell to the last bit', () => {
  const property = fc.property(someRows, fc.boolean(), (rows, compact) => {
    const odd = all(rows.length).filter((row) => row % 2 === 1);
    const blocks = codec.encode(frameOf(COLUMNS, rows), listed(all(rows.length), odd), compact);
    expect(objectsOf(codec.decode([blocks[0]]))).toEqual(rows);
    expect(objectsOf(codec.decode(blocks))).toEqual([...rows, ...Array.from(odd, (row) => rows[row])]);
  });
  fc.assert(property, { seed: 1, numRuns: 150 });
});

test('a block with dimensions gives back every cell, and stores once what its roles share', () => {
  const names = Object.keys(COLUMNS);
  const columns = { id: 'int', ...COLUMNS, ...Object.fromEntries(names.map((name) => [`to_${name}`, COLUMNS[name]])) };
  const shared = new BlockCodec(defineTable('t', columns), [[names, names.map((name) => `to_${name}`)]]);
  const tripsOf = (places) =>
    places.map((place, id) => {
      const to = places[(7 * id) % places.length];
      return { id, ...place, ...Object.fromEntries(names.map((name) => [`to_${name}`, to[name]])) };
    });
  const blockOf = (rows) => shared.encode(frameOf(columns, rows), listed(all(rows.length)), true)[0];
  const property = fc.property(someRows.map(tripsOf), (rows) => {
    expect(objectsOf(shared.decode([blockOf(rows)]))).toEqual(rows);
  });
  fc.assert(property, { seed: 3, numRuns: 60 });

  const places = Array.from({ length: 200 }, (_, at) => ({
    number: Math.sin(at),
    text: `${Math.cos(at)}`,
    list: null,
  }));
  const [once] = codec.encode(frameOf(COLUMNS, places), listed(all(200)), true);
  expect(blockOf(tripsOf(places)).length).toBeLessThan(1.2 * once.length);
});

test('things of a dimension stay apart when their hashes are the same', () => {
  const columns = { text: 'text' };
  const shared = new BlockCodec(defineTable('t', columns), [[['text']]]);
  const rows = Array.from({ length: 40 }, (_, row) => ({ text: COLLIDING[row % 2] }));
  expect(objectsOf(shared.decode([shared.encode(frameOf(columns, rows), listed(all(40)), true)[0]]))).toEqual(rows);
});

test('rows sort as a plain stable sort has them', () => {
  const property = fc.property(someRows, fc.shuffledSubarray(Object.keys(COLUMNS)), (rows, names) => {
    expect(objectsOf(frameOf(COLUMNS, rows).sortBy(names))).toEqual(rows.toSorted(compareBy(names)));
  });
  fc.assert(property, { seed: 2, numRuns: 100 });
});

test('rising ids, repeated text and lists of a few words take a few bytes a row', () => {
  const rows = Array.from({ length: 2000 }, (_, row) => ({
    number: 1_200_000_000 + row,
    text: `https://synthetic.example/a-long-made-up-address/${row >> 3}`,
    list: [row % 7, row % 11, row % 13].map((word) => `A_MADE_UP_THEME_${word}`).join(';'),
  }));
  const [block] = codec.encode(frameOf(COLUMNS, rows), listed(all(rows.length)), true);
  expect(block.length / rows.length).toBeLessThan(4);
  expect(objectsOf(codec.decode([block]))).toEqual(rows);
});

test('text that the columns of a wide table share is stored once', () => {
  const columns = Object.fromEntries(Array.from({ length: 40 }, (_, at) => [`place${at}`, 'text']));
  const rowOf = (row) => Object.fromEntries(Object.keys(columns).map((name) => [name, `${Math.sin(row)}`]));
  const rows = Array.from({ length: 50 }, (_, row) => rowOf(row));
  const wide = new BlockCodec(defineTable('t', columns));
  const blocks = wide.encode(frameOf(columns, rows), listed(all(50), all(3)), true);
  expect(blocks[0].length).toBeLessThan(2000);
  expect(objectsOf(wide.decode(blocks))).toEqual([...rows, ...rows.slice(0, 3)]);
});

test('a block is known by its columns, and refused when cut short', () => {
  const [block] = codec.encode(frameOf(COLUMNS, [{ number: 1, text: 'a', list: 'b;c' }]), listed(all(1)), true);
  expect(codec.wrote(block)).toBe(true);
  expect(new BlockCodec(defineTable('t', { ...COLUMNS, number: 'int' })).wrote(block)).toBe(false);
  expect(() => codec.decode([block.subarray(0, -1)])).toThrow('damaged');
});
