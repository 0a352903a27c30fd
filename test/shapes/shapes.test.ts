import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { count, countIf, distinct, max, mean, min, sum, weightedMean } from '../../lib/shapes/measures.ts';
import { rows } from '../../lib/shapes/rows.ts';
import { totals } from '../../lib/shapes/totals.ts';
import { totalsOnce } from '../../lib/shapes/totals-once.ts';
import { addCells, compareBy, throughShape } from './harness.ts';

const columns = { name: 'text', id: 'int', size: 'int', note: 'text' };
const someRow = fc.record({
  name: fc.constantFrom('a', 'é', 'a longer name', null),
  id: fc.option(fc.integer({ min: -2, max: 6 })),
  size: fc.option(fc.integer({ min: 0, max: 3 })),
  note: fc.constantFrom('x', 'yy', null),
});
const someFiles = fc
  .array(fc.array(someRow, { maxLength: 40, size: 'max' }), { maxLength: 4 })
  .map((files) => files.map((rows, at) => ({ address: `file-${at}`, rows })));
const KEY = ['name', 'id'];
const check = (holds) => fc.assert(fc.asyncProperty(someFiles, fc.constantFrom(1, 3), holds), { seed: 1, numRuns: 40 });

function grouped(files) {
  const groups = new Map();
  for (const { address, rows } of files) {
    for (const row of rows) {
      const key = JSON.stringify([row.name, row.id]);
      groups.set(key, [...(groups.get(key) ?? []), { row, address }]);
    }
  }
  return [...groups.values()].sort(([a], [b]) => compareBy(KEY)(a.row, b.row));
}

describe('rows', () => {
  const greatest = (group) => group.toSorted((a, b) => compareBy(['size', 'note'])(a.row, b.row)).at(-1);
  test.each([
    ['first', (group) => group[0]],
    ['last', (group) => group.at(-1)],
    [{ greatest: ['size', 'note'] }, greatest],
  ])('keeps one row for each key, and counts the others by file: %j', (keep, winnerOf) =>
    check(async (files, buckets) => {
      const groups = grouped(files);
      const skipped = {};
      for (const { address } of groups.flatMap((group) => group.filter((entry) => entry !== winnerOf(group)))) {
        skipped[address] = (skipped[address] ?? 0) + 1;
      }
      for (const [skipAs, sortBy] of [
        ['duplicate', KEY],
        ['duplicate', []],
        [false, KEY],
      ]) {
        const result = await throughShape(rows('t', { columns, key: KEY, keep, skipAs, sortBy }), files, buckets);
        expect(result.rows.sort(compareBy(KEY))).toEqual(groups.map((group) => winnerOf(group).row));
        expect(result.skipped).toEqual(skipAs ? skipped : {});
      }
    }),
  );

  test.each([
    ['first', { a: 10, b: 1100 }],
    ['last', { a: 11, b: 100 }],
  ])('a row that loses counts as its weight: %s', async (keep, skipped) => {
    const file = (address, sizes) => ({ address, rows: sizes.map((size) => ({ id: 1, size })) });
    const shape = rows('t', { columns, key: ['id'], keep, weight: 'size' });
    expect((await throughShape(shape, [file('a', [1, 10]), file('b', [100, 1000])])).skipped).toEqual(skipped);
  });

  test('losers are counted by file when they are cleared out on the way', async () => {
    const noteOf = (size) => String(size).padEnd(2 ** 20, '.');
    const files = [3, 1, 4, 2, 0].map((size) => ({
      address: `size ${size}`,
      rows: Array.from({ length: 15 }, (_, id) => ({ id: 14 - id, size: id < 5 ? size : -size, note: noteOf(size) })),
    }));
    const result = await throughShape(rows('t', { columns, key: ['id'], keep: { greatest: ['size'] } }), files);
    expect(result.rows.map(({ id, note }) => `${id}:${note[0]}`).join()).toBe(
      Array.from({ length: 15 }, (_, id) => `${id}:${id < 10 ? 0 : 4}`).join(),
    );
    expect(result.skipped).toEqual({ 'size 0': 5, 'size 1': 15, 'size 2': 15, 'size 3': 15, 'size 4': 10 });
  });

  test('rows with no id stay as often as the file that has them most, with a warning that names both', async () => {
    const shape = rows('t', { columns: { id: 'int' }, keep: 'most-in-one-file', sortBy: ['id'] });
    const file = (address, ids, more) => ({ address, rows: ids.map((id) => ({ id })), ...more });
    const own = [file('one', [1, 1, 2], { slot: '1' }), file('two', [2, 3], { slot: '2' })];
    expect(await throughShape(shape, own)).toMatchObject({ rows: { length: 5 }, warnings: [] });
    const result = await throughShape(shape, [...own, file('copy', [3, 3, 1, 4], { slot: '2', isCopy: true })]);
    expect(result.rows.map(({ id }) => id)).toEqual([1, 1, 2, 2, 3, 3, 4]);
    expect(result.skipped).toEqual({ copy: 2 });
    expect(result.warnings).toEqual([expect.stringMatching(/^copy and two overlap/)]);
  });

  test('files also get that warning when their rows differ a little, or lack what tells them apart', async () => {
    const shape = rows('t', { columns, keep: 'most-in-one-file', overlapBy: ['id'] });
    const beside = async (row) => {
      const files = [
        { address: 'own', slot: '1', rows: [{ id: 1, size: 5 }] },
        { address: 'other', rows: [row] },
      ];
      return (await throughShape(shape, files)).warnings.join();
    };
    expect(await beside({ id: 1, size: 6 })).toMatch(/^other and own overlap/);
    expect(await beside({ size: 5 })).toMatch(/^other and own may hold.*other has no values for id/);
    expect(await beside({ id: 2, size: 5 })).toBe('');
  });

  test('a column that only some files have reaches every bucket, and is null in the rows of the others', async () => {
    const shape = rows('t', { columns: { id: 'int' }, key: ['id'], keep: 'last' });
    const files = [
      { address: 'a', further: ['city'], rows: [1, 2].map((id) => ({ id, city: 'Oslo' })) },
      { address: 'b', further: [], rows: [2, 3, 4, 5, 6].map((id) => ({ id })) },
    ];
    const found = (await throughShape(shape, files, 4)).rows.sort(compareBy(['id']));
    expect(found).toEqual([1, 2, 3, 4, 5, 6].map((id) => ({ id, city: id === 1 ? 'Oslo' : null })));
  });

  test.each([
    [{ day: 'at' }, ['1969-12-31', '2024-03-01']],
    [{ hour: 'at' }, ['1969-12-31.23', '2024-03-01.00', '2024-03-01.09']],
  ])('partitions by %j', async (partitionBy, names) => {
    const times = [-1, Date.UTC(2024, 2, 1), Date.UTC(2024, 2, 1, 9, 59)].map((at) => ({ at }));
    const shape = rows('t', { columns: { at: 'timestamp' }, partitionBy });
    expect(Object.keys((await throughShape(shape, [{ rows: times }])).partitions)).toEqual(names);
  });

  test('a big file is emitted in several blocks as it is read', async () => {
    const many = Array.from({ length: 3000 }, (_, id) => ({ id, note: 'x'.repeat(10_000) }));
    const shape = rows('t', { columns, key: ['id'] });
    const result = await throughShape(shape, [{ rows: many }]);
    expect([result.blocks.get('0').length, result.rows.length]).toEqual([2, 3000]);
  });

  test('a mapper that combines gives the same rows when keys seldom repeat, and when long text keeps being replaced', async () => {
    const shape = rows('t', { columns: { id: 'int', note: 'text' }, key: ['id'], keep: 'last', skipAs: false });
    async function lastNotes(length, keys, noteOf) {
      const partials = [];
      const writer = shape.writer({ emit: (_, bytes) => partials.push({ bytes, format: 2, file: {} }) });
      for (let row = 0; row < length; row++) {
        addCells(writer.columns, { id: row % keys, note: noteOf(row) });
        writer.endRow();
      }
      writer.close();
      const kept = await shape.collect({ partials }, {});
      return [kept.length, kept.cell('note', 0), kept.cell('note', keys - 1)];
    }
    expect(await lastNotes(150_000, 140_000, String)).toEqual([140_000, '140000', '139999']);
    const long = (row) => String(row).padEnd(20_000);
    expect(await lastNotes(5000, 1000, long)).toEqual([1000, long(4000), long(4999)]);
  });

  test('blocks that were stored with other columns are refused, with the way out', async () => {
    const { blocks } = await throughShape(rows('t', { columns }), [{ address: 'old.csv', rows: [{ id: 1 }] }]);
    const changed = rows('t', { columns: { ...columns, id: 'double' } });
    await expect(changed.collect({ partials: blocks.get('0') }, {})).rejects.toThrow(/old\.csv.*dataset rebuild/);
  });
});

describe('totals', () => {
  const measures = {
    rows: count(),
    notes: count('note'),
    sized: countIf('size'),
    total: sum('size'),
    least: min('size'),
    most: max('size'),
    usual: mean('size'),
    weighted: weightedMean('id', 'size'),
    kinds: distinct('note'),
    ids: distinct('id'),
  };

  function plainTotals(group) {
    const all = group.map(({ row }) => row);
    const values = (name) => all.map((row) => row[name]).filter((value) => value !== null);
    const [{ name, id }, sizes] = [all[0], values('size')];
    const ifAny = (value) => (sizes.length > 0 ? value : null);
    const total = sizes.reduce((a, b) => a + b, 0);
    return {
      ...{ name, id, rows: all.length, notes: values('note').length, sized: sizes.filter(Boolean).length },
      ...{ total: ifAny(total), least: ifAny(Math.min(...sizes)), most: ifAny(Math.max(...sizes)) },
      ...{ usual: ifAny(total / sizes.length), weighted: total > 0 ? id : null },
      ...{ kinds: new Set(values('note')).size, ids: new Set(values('id')).size },
    };
  }

  test('every measure is what plain arithmetic gives, whatever the files and buckets', () =>
    check(async (files, buckets) => {
      const result = await throughShape(totals('t', { input: columns, groupBy: KEY, measures }), files, buckets);
      expect(result.rows.sort(compareBy(KEY))).toEqual(grouped(files).map(plainTotals));
    }));

  test('with no key there is one group', async () => {
    const shape = totals('t', { input: columns, groupBy: [], measures: { rows: count(), ids: distinct('id') } });
    const many = Array.from({ length: 40_000 }, (_, row) => ({ id: row % 30_000 }));
    expect((await throughShape(shape, [{ rows: many }], 3)).rows).toEqual([{ rows: 40_000, ids: 30_000 }]);
  });

  test('a sum of integers that would not be exact is refused', async () => {
    const shape = totals('t', { input: columns, groupBy: [], measures: { total: sum('size') } });
    await expect(throughShape(shape, [{ rows: [{ size: 2 ** 53 - 1 }, { size: 2 }] }])).rejects.toThrow(
      'total is past',
    );
  });
});

describe('each id once', () => {
  const input = { id: 'int', group: 'int', value: 'double' };
  const someEvents = fc.uniqueArray(
    fc.record({ id: fc.nat(40), group: fc.nat(2), value: fc.nat(9).map((value) => 1 / (value + 3)) }),
    { selector: ({ id }) => id, maxLength: 12 },
  );
  const someSlots = fc.array(someEvents, { maxLength: 4 });
  const ownFiles = (all) => all.map((rows, at) => ({ address: `own-${at}`, slot: `${at}`, rows }));
  const otherFiles = (all) => all.map((rows, at) => ({ address: `other-${at}`, rows }));

  /** The rows that count: those of each own file, and then all the others. */
  function plainRuns(own, others) {
    const seen = new Set();
    const rest = others.flat().sort((a, b) => a.id - b.id || b.group - a.group || b.value - a.value);
    return [...own, rest].map((rows) => rows.filter(({ id }) => !seen.has(id) && seen.add(id)));
  }

  test('own files win, the order of the others plays no part, and sums are taken file by file', () => {
    const kept = rows('t', { columns: input, key: ['id'], keep: 'once-per-id', sortBy: [] });
    const summed = totalsOnce('t', { input, id: 'id', groupBy: ['group'], measures: { value: sum('value') } });
    const property = fc.asyncProperty(someSlots, someSlots, async (own, others) => {
      const runs = plainRuns(own, others);
      const sumOf = (rows, group) => rows.reduce((total, row) => total + (row.group === group ? row.value : 0), 0);
      const sums = [0, 1, 2]
        .map((group) => ({ group, value: runs.reduce((total, run) => total + sumOf(run, group), 0) }))
        .filter(({ value }) => value > 0);
      for (const order of [others, others.toReversed()]) {
        const files = [...ownFiles(own), ...otherFiles(order)];
        expect((await throughShape(kept, files)).rows).toEqual(runs.flat());
        const result = await throughShape(summed, files);
        expect(result.rows).toEqual(sums);
        const skipped = Object.values(result.skipped).reduce((a, b) => a + b, 0);
        expect(skipped).toBe([...own, ...others].flat().length - runs.flat().length);
      }
    });
    return fc.assert(property, { seed: 3, numRuns: 60 });
  });
});

test.each([
  [() => rows('t', { columns, key: ['nmae'] }), 'a column nmae. It has name, id'],
  [() => rows('t', { columns, key: ['id'], partitionBy: { hash: ['name'] } }), 'a hash of key columns'],
  [() => rows('t', { columns, key: ['name'], keep: 'once-per-id' }), 'one int column'],
  [() => rows('t', { columns, partitionBy: { day: 'size' } }), 'date or timestamp column'],
  [() => totals('t', { input: columns, groupBy: ['id'], measures: { total: sum('note') } }), 'numbers for the measure'],
  [() => totals('t', { input: columns, groupBy: ['id'], measures: { id: count() } }), 'another name'],
])('a table that could not be right is refused as it is declared: %#', (declare, need) => {
  expect(declare).toThrow(need);
});
