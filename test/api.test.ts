import { readdirSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { expect, test } from 'vitest';
import { count, gdelt, identifyText, readRecords, reduceTables, rows, totals } from '../lib/index.ts';
import { runOn } from './support/text-jobs.ts';

test("a job with two tables can be written with the package's exports", async () => {
  const columns = { shop: 'text' };
  const tables = [
    rows('sales', { columns }),
    totals('shops', { input: columns, groupBy: ['shop'], measures: { sales: count() } }),
  ];
  const format = { fields: [{ name: 'shop', type: 'text' }], conventions: {} };
  async function map(input, output) {
    const writers = tables.map((table) => table.writer(output));
    await readRecords(input, output.rows, format, (record) => {
      for (const writer of writers) {
        writer.columns.shop.addString(record.text(0));
        writer.endRow();
      }
      output.rows.kept++;
    });
    for (const writer of writers) writer.close();
  }
  const configure = () => ({
    identify: identifyText,
    map,
    reduce: (input, output) => reduceTables(tables, input, output),
  });
  const { table } = await runOn({ name: 'own', summary: '', mode: 'snapshot', configure }, { a: 'shop\nAyr\nAyr\n' });
  expect([(await table('sales')).length, await table('shops')]).toEqual([2, [{ shop: 'Ayr', sales: '2' }]]);
});

test('and so can one that reads GDELT', async () => {
  const fields = gdelt.optional({
    event_id: gdelt.EVENT.id,
    day: gdelt.EVENT.day,
    code: gdelt.text('Actor1Code'),
    tone: gdelt.EVENT.tone,
  });
  const table = rows('actors', { columns: gdelt.columnsOf(fields), partitionBy: { day: 'day' }, sortBy: ['event_id'] });
  const stored = gdelt.storeRows({ kind: 'export', fields, table, title: 'Actors' });
  const job = gdelt.gdeltJob({ name: 'own', summary: '', kinds: ['export'], ...stored });
  const found = await runOn(job, {
    'a.csv': 'GLOBALEVENTID,SQLDATE,Actor1Code,NumArticles,AvgTone,DATEADDED\n7,20240301,FRA,1,2,20240301000000\n',
  });
  expect(await found.table('actors')).toEqual([{ event_id: '7', day: '2024-03-01', code: 'FRA', tone: 2 }]);
});

test('the built-in jobs import nothing but what the package exports, and the decoders of format 1', () => {
  const folder = resolve(import.meta.dirname, '../lib/jobs');
  const files = readdirSync(folder, { recursive: true }).filter((file) => /\/.*\.ts$/.test(file));
  const imports = files.flatMap((file) =>
    [...readFileSync(resolve(folder, file), 'utf8').matchAll(/(?:from |import\()'([^']+)'/g)].map(([, path]) => path),
  );
  const outside = new Set(imports.filter((path) => !/^\.\/|^node:|\/format-1\//.test(path)));
  expect([...outside].sort()).toEqual(['../../api.ts', '../../gdelt/api.ts']);
});
