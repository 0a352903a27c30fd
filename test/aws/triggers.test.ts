import { readFileSync } from 'node:fs';
import { afterAll, describe, expect, test } from 'vitest';
import { plansOf } from '../../lib/aws/triggers/manifests.ts';
import { JOB_NAMES } from '../../lib/jobs/registry.ts';
import sampleMentions from '../../lib/samples/sector-trends.ts';
import sampleActivity from '../../lib/samples/user-activity.ts';
import { counted } from '../cli/files.ts';
import { eventsFrom } from '../datasets/harness.ts';
import { listLine, startGdeltServer } from '../support/gdelt-server.ts';
import { readTable } from '../support/tables.ts';
import { copyOfTables, drop, interceptInvocations, putFiles, recordCalls, reportsAfter, useStack } from './harness.ts';

const eventOf = (name) => JSON.parse(readFileSync(`events/${name}.json`, 'utf8'));

function planOf(key, sequencer = '01') {
  const event = eventOf('plan-manifest');
  Object.assign(event.Records[0].s3.object, { key, sequencer });
  return plansOf(event, JOB_NAMES)[0];
}

describe('an S3 event', () => {
  test('names one run for all its deliveries, and a new drop of the key another', () => {
    expect(planOf('manifests/a.txt').run).toMatch(/^20240301-080000412-[0-9a-f]{8}$/);
    expect(planOf('manifests/a.txt').run).toBe(planOf('manifests/a.txt').run);
    expect(planOf('manifests/a.txt', '02').run).not.toBe(planOf('manifests/a.txt').run);
    expect(planOf('manifests/b.txt').run).not.toBe(planOf('manifests/a.txt').run);
  });

  test('that was typed by hand needs only a bucket and a key', () => {
    const [plan] = plansOf({ Records: [{ s3: { bucket: { name: 'lake' }, object: { key: 'manifests/a.txt' } } }] }, []);
    expect(plan).toMatchObject({ run: expect.stringMatching(/^\d{8}-\d{9}-/), manifest: 's3://lake/manifests/a.txt' });
  });

  test('has a form-encoded key', () => {
    expect(planOf('manifests/a+b%2Bc%C3%BC.txt').manifest).toMatch(/\/manifests\/a b\+cü\.txt$/);
  });

  test("takes the job from a job's folder alone", () => {
    expect(planOf('manifests/events/2024/a.txt').request).toEqual({ job: 'events' });
    expect(planOf('manifests/events.txt').request).toEqual({});
    expect(planOf('manifests/mine/events/a.txt').request).toEqual({});
  });

  test("passes a mistyped job's folder on, and leaves folders of other names to the main job", () => {
    const jobOf = (folder) => planOf(`manifests/${folder}/a.txt`).request.job;
    const mistyped = ['sector-trend', 'sector_trends', 'Events', 'event', 'tsunami', 'crawler-log'];
    expect(mistyped.map(jobOf)).toEqual(mistyped);
    expect(['2024', 'runs', 'daily', 'recent', 'backfill', 'gdelt', 'country_tone'].filter(jobOf)).toEqual([]);
  });

  test('takes the name of a run from manifests/runs/ only if it has the form of one', () => {
    expect(planOf('manifests/runs/20240102-030405006-abc.json').run).toBe('20240102-030405006-abc');
    for (const name of ['mine', '../../tables/x', '20240102-030405006-a/../b', '20240102-030405006-a%23b']) {
      expect(planOf(`manifests/runs/${name}.json`).run).toMatch(/^20240301-080000412-[0-9a-f]{8}$/);
    }
  });

  test('starts nothing for a folder, a key elsewhere or a test', () => {
    expect([planOf('manifests/events/'), planOf('tables/a.csv')]).toEqual([undefined, undefined]);
    expect(plansOf(eventOf('plan-test-event'), [])).toEqual([]);
  });
});

describe('a stack', async () => {
  const [late, ...listed] = sampleMentions({ seed: 1, scale: 0.002 }).files.filter(({ name }) =>
    name.startsWith('20240223'),
  );
  const [gdelt, stranger] = [await startGdeltServer(listed), await startGdeltServer([late])];
  afterAll(() => Promise.all([gdelt.close(), stranger.close()]));
  const use = useStack({
    AllowedHosts: gdelt.host,
    ScheduleSource: gdelt.url,
    ScheduleJobs: 'country-tone,sector-trends,user-activity',
    ScheduleLookBackDays: '3',
  });
  const fire = (time) =>
    reportsAfter(use.stack, () => use.stack.invoke('schedule', { ...eventOf('schedule-daily'), time }));

  test('runs its jobs for the day of the event, once however often that comes, and heals a gap later', async () => {
    const { files: exports } = sampleActivity({ seed: 1, scale: 0.01 });
    const days = ['2024-02-21', '2024-02-22', '2024-02-23'];
    await putFiles(
      use.lake,
      'user-activity',
      days.map((day) => ({ name: `batch_${day}.csv`, bytes: exports[0].bytes })),
    );
    gdelt.list(listLine(late));

    const [activity, sectors, tone] = await fire('2024-02-24T08:00:00Z');
    expect(tone).toMatchObject({
      run: '20240224-080000000-country-tone',
      request: { from: '2024-02-21', to: '2024-02-23' },
    });
    expect(sectors).toMatchObject({ status: 'partial', files: counted({ loaded: listed.length, missing: 1 }) });
    expect(activity).toMatchObject({ status: 'complete', files: counted({ loaded: 2 }) });
    expect(await use.lake.list('tables/user-activity/cleaned/parquet/dt=2024-02-24/')).not.toEqual([]);
    expect(await use.lake.list('raw/gdelt/')).toHaveLength(listed.length);
    expect(await fire('2024-02-24T08:00:00Z')).toEqual([]);

    gdelt.served.set(late.name, Buffer.from(late.bytes));
    gdelt.requests.length = 0;
    const [, healed] = await fire('2024-02-25T08:00:00Z');
    expect(healed).toMatchObject({ status: 'complete', files: counted({ loaded: 1, unchanged: listed.length }) });
    expect(new Set(gdelt.downloads())).toEqual(new Set([late.name]));
    const coverage = await readTable(await copyOfTables(use.lake), 'sector-trends/coverage');
    expect(coverage.reduce((sum, { loaded }) => sum + Number(loaded), 0)).toBe(listed.length + 1);
    expect(coverage.some(({ day, unlisted }) => day === '2024-02-24' && unlisted === '96')).toBe(true);
  });

  test('counts a file once when every event and message comes twice', async () => {
    // Each stage doubles the messages of the next, so two files of two days make some dozens of calls.
    const files = [
      { name: '20240301000000.export.CSV', bytes: eventsFrom(1, 8) },
      { name: '20240301001500.export.CSV', bytes: eventsFrom(9, 16) },
    ];
    const inputs = [await putFiles(use.lake, 'twice', files)];
    const once = await drop(use.stack, { name: 'once', inputs });
    interceptInvocations(use.stack, async (_name, _event, invoke) => (await Promise.all([invoke(), invoke()]))[0]);
    const twice = await drop(use.stack, { name: 'twice', inputs });
    expect(twice).toMatchObject({ status: 'complete', files: once.files, rows: once.rows });
    const copy = await copyOfTables(use.lake);
    expect(await readTable(copy, 'twice/pairs')).toEqual(await readTable(copy, 'once/pairs'));
  });

  test('reads a list that came as a multipart upload, under a name with spaces', async () => {
    const padding = `# ${'-'.repeat(1000)}\n`.repeat(6000);
    const report = await drop(
      use.stack,
      listLine(listed[1], gdelt.url) + padding,
      'manifests/sector-trends/a list+ü.txt',
    );
    expect(report).toMatchObject({ job: 'sector-trends', status: 'complete', files: { listed: 1 } });
  });

  test('reaches no host or bucket that is not allowed, and reads no disk', async () => {
    const calls = recordCalls(use.stack);
    const inputs = [
      `${stranger.url}20240101000000.export.CSV.zip`,
      's3://strangers/20240101001500.export.CSV.zip',
      `${process.cwd()}/package.json`,
    ];
    const report = await drop(use.stack, { name: 'refused', inputs });
    expect(report.status).toBe('failed');
    expect(
      report.problems.map(({ reason }) => /AllowedHosts|InputBuckets|does not exist/.exec(reason)?.[0]).sort(),
    ).toEqual(['AllowedHosts', 'InputBuckets', 'does not exist']);
    expect(stranger.requests).toEqual([]);
    expect(calls.filter(({ url }) => url.includes('strangers'))).toEqual([]);
  });

  test('refuses a manifest in a mistyped folder, unless it names its job', async () => {
    const [key, inputs] = ['manifests/sector-trend/a', [gdelt.url + listed[1].name]];
    expect(await drop(use.stack, inputs[0], key)).toMatchObject({
      status: 'failed',
      error: expect.stringMatching(/no job "sector-trend".*sector-trends/),
    });
    expect(await drop(use.stack, { job: 'sector-trends', inputs }, key)).toMatchObject({ status: 'complete' });
  });

  test.each([
    ['{ "job": "country-tone", }', 'is not valid JSON'],
    ['{ "job": "tone", "inputs": ["a/"] }', 'There is no job "tone"'],
    ['{ "name": "../up", "inputs": ["a/"] }', 'cannot name a dataset'],
    ['', 'is not valid JSON'],
  ])('answers the manifest %j with a failed report', async (manifest, error) => {
    expect(await drop(use.stack, manifest)).toMatchObject({ status: 'failed', error: expect.stringContaining(error) });
  });
});
