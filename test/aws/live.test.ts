import { afterAll, expect, test } from 'vitest';
import sampleNews from '../../lib/samples/country-tone.ts';
import { counted } from '../cli/files.ts';
import { faults, startGdeltServer } from '../support/gdelt-server.ts';
import { parsedLogs, recordCalls, reportsAfter, useStack } from './harness.ts';

const [{ bytes }] = sampleNews({ seed: 1, scale: 0.005 }).files;
const gdelt = await startGdeltServer();
afterAll(gdelt.close);
const use = useStack({ AllowedHosts: gdelt.host, ScheduleSource: gdelt.url, LiveJobs: 'country-tone' });

/** Lists both feeds' files of a slot, and returns the English one's name. */
function list(time) {
  for (const feed of ['.translation', '']) gdelt.update({ name: `20240223${time}00${feed}.export.CSV.zip`, bytes });
  return `20240223${time}00.export.CSV.zip`;
}

const tick = () =>
  reportsAfter(use.stack, async () => expect(await use.stack.invoke('live', {})).not.toHaveProperty('error'));

test('a tick loads the latest slot, and the next, with nothing new, reads two small lists and writes nothing', async () => {
  list('0000');
  expect(await tick()).toMatchObject([
    { run: expect.stringMatching(/-live-country-tone$/), files: counted({ loaded: 2 }) },
  ]);
  await tick();
  gdelt.requests.length = 0;
  const calls = recordCalls(use.stack);
  expect(await use.stack.invoke('live', {})).toEqual({ result: { runs: [] } });
  expect(gdelt.requests.sort()).toEqual(['lastupdate-translation.txt', 'lastupdate.txt']);
  expect(calls.filter(({ operation }) => !/Get|Head|Query/.test(operation))).toEqual([]);
});

test('a late file, an outage and a missed interval heal, and raise no alarm', async () => {
  const late = list('0015');
  gdelt.served.delete(late);
  expect(await tick()).toMatchObject([{ status: 'complete', files: counted({ loaded: 1 }) }]);

  const lists = [...gdelt.served.keys()].filter((name) => name.endsWith('.txt'));
  for (const name of lists) gdelt.failAlways(name, faults.status(404));
  list('0030');
  expect(await tick()).toEqual([]);

  for (const name of lists) gdelt.failNext(name);
  gdelt.served.set(late, Buffer.from(bytes));
  list('0045');
  expect(await tick()).toMatchObject([{ status: 'complete', files: counted({ loaded: 5 }) }]);
  const metrics = parsedLogs(use.logs).flatMap(({ _aws }) => _aws?.CloudWatchMetrics[0].Metrics ?? []);
  expect(new Set(metrics.map(({ Name }) => Name))).toEqual(new Set(['FilesLoaded']));
});
