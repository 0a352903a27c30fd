import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, test } from 'vitest';
import { writeApplication } from '../../lib/aws/bundle/application.ts';
import { compileOwnJobs } from '../../lib/aws/bundle/own-jobs.ts';
import { openStack } from '../../lib/aws/stack.ts';
import { stackJobs } from '../../lib/aws/stack-jobs.ts';
import { moduleRevision } from '../../lib/define-job/revision.ts';
import { diskSources } from '../../lib/local/disk-sources.ts';
import sampleNews from '../../lib/samples/country-tone.ts';
import { counted, writeFile } from '../cli/files.ts';
import { fanlake, scratch } from '../support/cli.ts';
import { readTable } from '../support/tables.ts';
import {
  copyOfTables,
  intercept,
  interceptInvocations,
  pointAt,
  reportsAfter,
  SMALLEST_MEMORY,
  useStack,
} from './harness.ts';

const home = mkdtempSync(join(tmpdir(), 'fanlake-'));
afterAll(() => rmSync(home, { recursive: true }));
const out = join(home, 'application');
writeFile(home, 'tax.mjs', 'export const withTax = (price) => price * 2;');
const module = writeFile(
  home,
  'job.mjs',
  `import { defineJob } from 'fanlake';
  import { withTax } from './tax.mjs';
  export default defineJob({
    name: 'shop_sales', input: { shop: 'text', price: 'double' }, table: 'sales',
    groupBy: { shop: 'text' }, measures: { revenue: 'sum' },
    map: ({ shop, price }) => ({ shop, revenue: withTax(price) }),
  });`,
);

const use = useStack({ ...SMALLEST_MEMORY, ScheduleJobs: 'shop_sales' }, async () => {
  expect(await fanlake(['bundle', module, '--out', out])).toMatchObject({ code: 0, stderr: '' });
  return out;
});

const sales = (price) => `shop,price\nLeeds,${price}\n`;
const put = (key, content) => use.lake.write(key, [Buffer.from(content)]);
const dropping = (files) =>
  reportsAfter(use.stack, () => Promise.all(Object.entries(files).map(([key, bytes]) => put(`drop/${key}`, bytes))));
const revenue = async (dataset = 'shop_sales') =>
  Number((await readTable(await copyOfTables(use.lake, `tables/${dataset}/`), `${dataset}/sales`))[0].revenue);

describe('files under drop/, on a bundle with the least memory', () => {
  test('make one run when they land together, and none when their events come again', async () => {
    const events = [];
    interceptInvocations(use.stack, (name, event, invoke) => {
      if (name === 'drop') events.push(event);
      return invoke();
    });
    const files = Array.from({ length: 12 }, (_, at) => [`shop_sales/day ${at}+ü.csv`, sales(at + 1)]);
    expect(await dropping(Object.fromEntries(files))).toMatchObject([
      { status: 'complete', files: counted({ loaded: 12 }) },
    ]);
    expect([events.length > 1, await revenue()]).toEqual([true, 156]);
    expect(use.stack.glueTables.has('shop_sales_sales')).toBe(true);
    const again = () => Promise.all(events.slice(0, 2).map((event) => use.stack.invoke('drop', event)));
    expect(await reportsAfter(use.stack, again)).toEqual([]);
  });

  test("are all read again by a snapshot job, but a marker's arrival starts nothing", async () => {
    expect(await dropping({ 'shop_sales/_SUCCESS': '' })).toEqual([]);
    await use.lake.remove((await use.lake.list('drop/shop_sales/')).slice(2).map(({ path }) => path));
    expect(await dropping({ 'shop_sales/late.csv': sales(100) })).toMatchObject([{ files: counted({ loaded: 2 }) }]);
    expect(await revenue()).toBe(202);
  });

  test('all reach a snapshot, also when the call that listed fewer of them plans last', async () => {
    const eventFor = (key) => ({
      Records: [{ body: JSON.stringify({ Records: [{ s3: { bucket: { name: 'any' }, object: { key } } }] }) }],
    });
    let isOvertaken = false;
    // The first call has listed its files, and is about to note its run as active.
    intercept(use.stack, async (call, next) => {
      if (!isOvertaken && call.caller === 'DropFunction' && call.body.includes('active-runs')) {
        isOvertaken = true;
        await put('drop/shop_sales/second.csv', sales(2000));
        await use.stack.invoke('drop', eventFor('drop/shop_sales/second.csv'));
      }
      return next(call);
    });
    await put('drop/shop_sales/first.csv', sales(1000));
    await reportsAfter(use.stack, () => use.stack.invoke('drop', eventFor('drop/shop_sales/first.csv')));
    expect([isOvertaken, await revenue()]).toEqual([true, 6202]);
  });

  test('are read alone by a job that accumulates', async () => {
    for (const { name, bytes } of sampleNews({ seed: 1, scale: 0.01 }).files.slice(0, 2)) {
      expect(await dropping({ [`country-tone/${name}`]: bytes })).toMatchObject([{ files: counted({ loaded: 1 }) }]);
    }
  });

  test("get a failed report in no job's folder", async () => {
    const refused = { status: 'failed', error: expect.stringContaining('Move it to drop/<job>/') };
    expect(await dropping({ 'shop-sale/a.csv': sales(1), 'b.csv': sales(1) })).toMatchObject([refused, refused]);
  });
});

describe('an own job', () => {
  test('is scheduled on its incoming folder', async () => {
    await put('incoming/shop_sales/a.csv', sales(7));
    const reports = await reportsAfter(use.stack, () => use.stack.invoke('schedule', { time: '2024-01-02T08:00:00Z' }));
    expect([reports[0].run, await revenue()]).toEqual(['20240102-080000000-shop_sales', 14]);
  });

  test('is started from the command line by its name, and only if the stack has it', async () => {
    pointAt(use.stack);
    const { start } = await openStack('fanlake', diskSources());
    const inputs = [writeFile(scratch(), 'a.csv', sales(9))];
    await reportsAfter(use.stack, () => start({ job: 'shop_sales', name: 'typed', inputs }));
    expect(await revenue('typed')).toBe(18);
    await expect(start({ job: 'shop', inputs })).rejects.toThrow(/shop_sales.*fanlake bundle/);
  });
});

test('a bundled job has the revision of its module, as it has on a laptop', async () => {
  const folder = scratch();
  const file = writeFile(folder, 'job.mjs', "export default { configure: () => ({ revision: 'of the definition' }) };");
  for (const { name, contents } of await compileOwnJobs([{ file, job: { name: 'own' } }]))
    writeFile(folder, name, contents);
  // By Node itself, as on Lambda.
  const { OWN_JOBS } = createRequire(import.meta.url)(join(folder, 'own-jobs.mjs'));
  expect((await stackJobs(OWN_JOBS).load('own')).configure({}).revision).toBe(moduleRevision(file));
});

test("a bundle replaces no one else's template, and takes no job's name twice", async () => {
  const folder = scratch();
  const template = writeFile(folder, 'template.yaml', 'mine');
  await expect(writeApplication('dist/stack', folder, [])).rejects.toThrow('was not written by fanlake bundle');
  expect([readFileSync(template, 'utf8'), existsSync(join(folder, 'build'))]).toEqual(['mine', false]);
  const clash = [{ file: module, job: { name: 'events' } }];
  await expect(writeApplication('dist/stack', scratch(), clash)).rejects.toThrow('is taken');
});
