import { expect, test } from 'vitest';
import { parseName, periodSlot } from '../../lib/gdelt/names.ts';

test.each([
  '20241022130000.export.CSV.zip',
  '20241022130000.export.CSV',
  '20241022130000.EXPORT.csv.GZ',
  '20241022130000.export',
  '20241022130000.export (1).CSV',
  '20241022130000.export.CSV (2).zip',
  '20241022130000.export - Copy.tsv',
  '20241022130000_export.txt',
])('%s is one and the same slot', (name) => {
  expect(parseName(name)).toEqual({
    slot: { id: '20241022130000.export', day: '2024-10-22', feed: 'english', kind: 'export', perDay: 96 },
    edition: 'GDELT 2.0',
  });
});

test('feeds, kinds and editions have slots of their own', () => {
  expect(parseName('20241022130000.Translation.mentions.CSV.zip').slot).toMatchObject({
    id: '20241022130000.translation.mentions',
    feed: 'translation',
    kind: 'mentions',
  });
  expect(parseName('20200702.export.CSV.zip')).toMatchObject({
    slot: { id: '20200702.export', perDay: 1 },
    edition: 'GDELT 1.0',
  });
});

test.each(['20240230000000.export.CSV', '20241022250000.export.CSV', '20241022130000.exported.csv', '200601.zip'])(
  '%s has no slot',
  (name) => expect(parseName(name)).toBeUndefined(),
);

test('a year or month file of GDELT 1.0 stands for its days', () => {
  expect(periodSlot('1979')).toMatchObject({
    id: '19790101-19791231.export',
    day: '1979-01-01',
    lastDay: '1979-12-31',
  });
  expect(periodSlot('200802')).toMatchObject({ day: '2008-02-01', lastDay: '2008-02-29' });
  expect(['1978', '2006', '200613', '201304'].map(periodSlot)).toEqual(Array(4).fill(undefined));
});
