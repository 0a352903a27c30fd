import { describe, expect, it } from 'vitest';
import { addDays } from '../../lib/formats/text/day.ts';
import { faults, listLine, md5Of } from '../support/gdelt-server.ts';
import { list, serve, servicesFor, slotFile } from './harness.ts';

const LIST = 'masterfilelist.txt';
const lineOf = (stamp, bytes = stamp) => listLine({ name: `${stamp}.export.CSV.zip`, bytes });
/** A hundred days of a hundred lines, with a bad line on the second day. */
const LINES = Array.from({ length: 10_000 }, (_, at) => {
  const day = addDays('2023-12-01', Math.floor(at / 100)).replaceAll('-', '');
  return at === 150
    ? 'broken\n'
    : lineOf(
        `${day}00${String(at % 100)
          .padStart(2, '0')
          .replace(/(.)(.)/, '0$10$2')}`,
      );
});

async function afterOneRun() {
  const server = await serve();
  server.served.set(LIST, Buffer.from(LINES.join('')));
  const services = servicesFor(server);
  const listDay = async (day = '2024-03-01', job = 'country-tone') => {
    server.traffic.bytes = 0;
    const { files, badLines } = await list({ job, from: day, to: day, feed: 'english', source: server.url }, services);
    return {
      files: files.length,
      md5s: files.map(({ md5 }) => md5),
      badLines: badLines.map(({ line }) => line),
      bytes: server.traffic.bytes,
    };
  };
  const first = await listDay();
  expect(first).toMatchObject({ files: 100, badLines: [151], bytes: server.served.get(LIST).length });
  return { server, services, listDay, whole: first.bytes };
}

describe("the lake's copy of a list", () => {
  it('spares a later run of any job most of the list, and takes in what was appended', async () => {
    const { server, services, listDay, whole } = await afterOneRun();
    server.publish(slotFile('20240101234500'));
    server.list('also broken\n');
    const later = await listDay('2024-01-01', 'events');
    expect(later).toMatchObject({ files: 101, badLines: [151, 10_002] });
    expect(later.bytes).toBeLessThan(whole / 3);

    server.list(LINES.slice(200, 600).join('').replaceAll('202312', '202404'));
    await listDay('2024-04-03');
    expect(await listDay('2024-04-04')).toMatchObject({ files: 100, badLines: [151, 10_002] });
    expect((await listDay('2022-01-01')).bytes).toBe(4096);
    const stored = await services.lake.list('lists/');
    expect(stored.reduce((sum, { size }) => sum + size, 0)).toBeLessThan(whole / 2);
  });

  const corrected = lineOf('20240301000000', 'some other 14.');
  it.each([
    ['lost its first lines', (lines) => lines.slice(5).with(9095, corrected)],
    ['was cut to less than the copy', (lines) => lines.slice(9000, 9200).with(100, corrected)],
    ['was corrected in place and appended to', (lines) => [...lines.with(9100, corrected), lineOf('20240401000000')]],
  ])('gives way to a list that %s', async (_, change) => {
    const { server, listDay } = await afterOneRun();
    server.served.set(LIST, Buffer.from(change(LINES).join('')));
    for (let run = 0; run < 2; run++) {
      expect(await listDay()).toMatchObject({ files: 100, md5s: expect.arrayContaining([md5Of('some other 14.')]) });
    }
  });

  it.each([
    ['ignores', (server) => Object.assign(server.behaviour, { ranges: false })],
    ['refuses', (server) => server.failNext(LIST, faults.status(400))],
  ])('is not needed by a server that %s ranges', async (_, change) => {
    const { server, listDay } = await afterOneRun();
    server.publish(slotFile('20240301234500'));
    change(server);
    expect(await listDay()).toMatchObject({ files: 101, badLines: [151] });
  });

  it('is made again if it is damaged, and is no loss if it cannot be written', async () => {
    const { services, listDay, whole } = await afterOneRun();
    const paths = (await services.lake.list('lists/')).map(({ path }) => path);
    for (const path of paths.filter((one) => !one.includes('index')))
      await services.lake.write(path, [Buffer.from('x')]);
    expect((await listDay()).files).toBe(100);
    expect((await listDay()).bytes).toBeLessThan(whole / 3);
    await services.lake.remove(paths);
    services.lake.write = () => Promise.reject(new Error('Access denied'));
    expect(await listDay()).toMatchObject({ files: 100, bytes: whole });
  });
});
