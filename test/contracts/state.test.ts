import fc from 'fast-check';
import { expect, test } from 'vitest';
import { describeEverywhere } from './places.ts';

const EXPIRES = 4_000_000_000;
const numbered = (pk, count, fields = {}) =>
  Array.from({ length: count }, (_, index) => ({ pk, sk: String(index).padStart(4, '0'), ...fields }));

describeEverywhere('State', (place) => {
  test('gets items in the order asked, with repeats and gaps', async () => {
    const { state } = place;
    const items = numbered('get', 230, { text: 'x' });
    await state.put(items);
    const asked = [...items.toReversed(), items[0], items[0]];
    expect(await state.get([{ pk: 'get', sk: 'absent' }, ...asked])).toEqual([undefined, ...asked]);
    expect(await state.get([])).toEqual([]);
  });

  test('scans the items whose partition key has a prefix, over many pages', async () => {
    const { state } = place;
    const wanted = [...numbered('scan#a', 1100), ...numbered('scan#b', 3)];
    await state.put([...wanted, ...numbered('scan', 2), ...numbered('scanned#a', 2)]);
    const found = [];
    for await (const page of state.scan('scan#')) found.push(...page.map(({ pk, sk }) => `${pk} ${sk}`));
    expect(found.sort()).toEqual(wanted.map(({ pk, sk }) => `${pk} ${sk}`));
  });

  test('keeps empty values, bytes and numbers of any size', async () => {
    const { state } = place;
    const fields = {
      empty: { text: '', list: [], map: {}, none: null, no: false, zero: 0 },
      numbers: [5e-324, 1e-200, -1e300, Number.MAX_VALUE, 1e125, 1e21, 0.1 + 0.2, 2 ** 53 - 1, -1e-7],
      lookAlikes: ['1e-200', '{"a":1}', { N: '1' }, { SS: ['1'] }],
      oddKeys: { '': 1, 'a.b': 2, '#c': 3 },
    };
    const key = { pk: 'values', sk: 'ü #' };
    await state.put([{ ...key, ...fields, some: Uint8Array.of(0, 255), nothing: new Uint8Array(), left: undefined }]);
    const [{ some, nothing, ...item }] = await state.get([key]);
    expect(item).toEqual({ ...key, ...fields });
    expect([some, nothing].map((bytes) => bytes instanceof Uint8Array && [...bytes])).toEqual([[0, 255], []]);
  });

  test('gives back any JSON', async () => {
    const { state } = place;
    const values = fc.sample(fc.jsonValue({ stringUnit: 'grapheme' }), { seed: 1, numRuns: 200 });
    await state.put(numbered('json', values.length).map((key, index) => ({ ...key, value: values[index] })));
    expect(JSON.stringify((await state.query('json')).map(({ value }) => value))).toBe(JSON.stringify(values));
  });

  test('queries one partition key, in order, over many pages', async () => {
    const { state } = place;
    const items = numbered('pages', 30, { text: 'x'.repeat(100_000) });
    await state.put([...items.toReversed(), { pk: 'pages2', sk: '0000' }, { pk: 'page', sk: 's' }]);
    expect((await state.query('pages')).map(({ sk }) => sk)).toEqual(items.map(({ sk }) => sk));
    expect(await state.query('absent')).toEqual([]);
  });

  test('overwrites an item whole, and removes items that may be absent or named twice', async () => {
    const { state } = place;
    const items = numbered('remove', 60, { old: 1 });
    await state.put(items);
    await state.put([{ pk: 'remove', sk: '0000', fresh: 2 }]);
    await state.remove([items[1], ...items.slice(1), { pk: 'remove', sk: 'absent' }]);
    expect(await state.query('remove')).toEqual([{ pk: 'remove', sk: '0000', fresh: 2 }]);
  });

  test('writes only the next revision', async () => {
    const { state } = place;
    const item = (sk, revision) => ({ pk: 'next', sk, revision });
    expect(await state.putNext([item('a', 1), item('b', 2)])).toEqual([true, false]);
    expect(await state.putNext([item('a', 1)])).toEqual([false]);
    expect(await state.putNext([item('a', 3)])).toEqual([false]);
    const racers = await Promise.all([1, 2, 3, 4].map((by) => state.putNext([{ ...item('a', 2), by }])));
    expect(racers.flat().filter(Boolean)).toHaveLength(1);
    expect(await state.query('next')).toEqual([{ ...item('a', 2), by: racers.flat().indexOf(true) + 1 }]);
  });

  test('counts a member once, sums counters, and shows exactly one racer the full set', async () => {
    const { state } = place;
    const key = { pk: 'marks', sk: 'marks' };
    const members = Array.from({ length: 20 }, (_, member) => member);
    const seen = await Promise.all(
      members.map((at) => state.mark(key, { members: [at], counters: { size: 0.5 } }, EXPIRES)),
    );
    expect(seen.filter((marks) => marks.members.length === 20)).toHaveLength(1);
    const again = await state.mark(key, { members: [3, 3, 0], counters: {} }, EXPIRES);
    expect(again).toEqual({ members, counters: { size: 10 } });
    expect(await state.marks([{ pk: 'marks', sk: 'absent' }, key])).toEqual([{ members: [], counters: {} }, again]);
  });
});
