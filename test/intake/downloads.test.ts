import { describe, expect, it } from 'vitest';
import { LIMITS } from '../../lib/contracts/limits.ts';
import { ATTEMPTS } from '../../lib/intake/web/attempts.ts';
import { rawPathOf } from '../../lib/intake/web/download.ts';
import { createWeb } from '../../lib/intake/web/web.ts';
import { faults, listLine, md5Of } from '../support/gdelt-server.ts';
import { list, namesIn, readInput, serve, servicesFor, slotFile } from './harness.ts';

const file = slotFile('20240301000000');
const PAGE = '<!DOCTYPE html><html><body>Service unavailable</body></html>';
const RAW = `raw/gdelt/2024/03/01/${file.name}`;

async function setUp({ listed = true, others = [] } = {}) {
  const server = await serve([file]);
  const services = servicesFor(server, ...others);
  const input = {
    address: server.url + file.name,
    slot: { day: '2024-03-01' },
    rawFolder: 'gdelt',
    ...(listed && { size: file.bytes.length, md5: md5Of(file.bytes) }),
  };
  const open = (changes = {}) => readInput({ ...input, ...changes }, services);
  const stored = async () => (await services.lake.list('')).map(({ path }) => path);
  return { server, services, open, stored };
}

describe('a download', () => {
  it.each([true, false])('is kept and reused, unless the copy is damaged (listed MD5: %s)', async (listed) => {
    const { server, services, open, stored } = await setUp({ listed });
    expect([await open(), await open()]).toEqual([file.bytes, file.bytes]);
    expect([await stored(), server.requests.length]).toEqual([[RAW], 1]);
    await services.lake.write(RAW, [file.bytes.subarray(0, 50)]);
    expect([await open(), await services.lake.read(RAW), server.requests.length]).toEqual([file.bytes, file.bytes, 2]);
  });

  it('with neither slot nor MD5 is fetched each time', async () => {
    const { server, open, stored } = await setUp({ listed: false });
    for (const text of ['one\n', 'two\n']) {
      server.served.set('a.log', text);
      expect(String(await open({ address: `${server.url}a.log`, slot: undefined }))).toBe(text);
    }
    expect(await stored()).toEqual([]);
  });

  it.each(
    Object.entries({
      'a 500': faults.status(500),
      'a 429': faults.status(429),
      'a reset': faults.reset,
      'a cut': faults.cut,
      silence: faults.silence,
      'a stall': faults.stall,
      'an error page': faults.body(PAGE),
    }),
  )('is tried again after %s', async (_, fault) => {
    const { server, open } = await setUp();
    server.failNext(file.name, fault);
    expect([await open(), server.requests.length]).toEqual([file.bytes, 2]);
  });

  const other = slotFile('20240301000000', { tone: '2' }).bytes;
  it.each([
    ['a wrong MD5', true, faults.body(other), new RegExp(`${md5Of(other)}.*${md5Of(file.bytes)}`), ATTEMPTS],
    ['an error page', true, faults.body(PAGE), /is an HTML page, and has a size of 60 bytes/, ATTEMPTS],
    ['an error page and no MD5', false, faults.body(PAGE), /an HTML page, not a zip/, ATTEMPTS],
    ['an error text and no MD5', false, faults.body('Busy'), /text, not a zip/, ATTEMPTS],
    ['a cut zip and no MD5', false, faults.body(other.subarray(0, 80)), /cut short/, ATTEMPTS],
    ['a server that stays down', true, faults.status(503), /5 attempts \(HTTP 503\)/, ATTEMPTS],
    ['a refusal', true, faults.status(403), /HTTP 403/, 1],
    ['a redirect loop', true, faults.redirect(file.name), /redirected more than 5 times/, 6],
    ['a redirect to a file', true, faults.redirect('file:///nothing'), /not an http or https URL/, 1],
  ])('fails and is not kept with %s', async (_, listed, fault, message, requests) => {
    const { server, open, stored } = await setUp({ listed });
    server.failAlways(file.name, fault);
    await expect(open()).rejects.toMatchObject({ outcome: 'failed', message: expect.stringMatching(message) });
    expect([await stored(), server.requests.length]).toEqual([[], requests]);
  });

  it('fails with a wrong size, or a bad CRC under the right MD5', async () => {
    const { server, open, stored } = await setUp();
    await expect(open({ size: 5 })).rejects.toThrow('is listed with 5 bytes');
    const damaged = Buffer.from(file.bytes);
    damaged[70] ^= 1;
    server.served.set(file.name, damaged);
    await expect(open({ md5: md5Of(damaged) })).rejects.toThrow('damaged zip');
    expect(await stored()).toEqual([]);
  });

  it('is refused unasked when it is listed as too big', async () => {
    const { server, open } = await setUp();
    await expect(open({ size: LIMITS.downloadBytes + 1 })).rejects.toThrow('is over 256 MiB');
    expect(server.requests).toEqual([]);
  });

  it('times out on a trickle', async () => {
    const server = await serve();
    server.failAlways('slow', (response) => {
      const timer = setInterval(() => response.write('x'), 10);
      response.on('close', () => clearInterval(timer));
    });
    const chunks = createWeb([server.host], { patienceMs: 500 }).stream(`${server.url}slow`);
    await expect(Array.fromAsync(chunks)).rejects.toThrow('stalled');
  });

  it('waits as long as the server asks', async () => {
    const { server, open } = await setUp();
    server.failNext(file.name, faults.status(429, { 'retry-after': '1' }));
    const start = performance.now();
    await open();
    expect(performance.now() - start).toBeGreaterThan(900);
  });

  it('follows a redirect to an allowed host, and never asks another', async () => {
    const [allowed, stranger] = [await serve([file]), await serve([file])];
    const { server, open } = await setUp({ others: [allowed] });
    server.failNext(file.name, faults.redirect(stranger.url + file.name), faults.redirect(allowed.url + file.name));
    await expect(open()).rejects.toThrow(`is redirected to ${stranger.host}, which is not an allowed host`);
    for (const address of [stranger.url, `http://${server.host}@${stranger.host}/gdeltv2/`]) {
      await expect(open({ address: address + file.name })).rejects.toThrow(`is on ${stranger.host}`);
    }
    expect([await open(), stranger.requests]).toEqual([file.bytes, []]);
  });

  it('has a place in the lake that no name can lead out of', () => {
    const address = `http://127.0.0.1:9/${encodeURIComponent('20240301000000.export/../../../../..\\x')}`;
    const path = rawPathOf({ address, slot: { day: '2024-03-01' }, rawFolder: 'gdelt' });
    expect(path).toMatch(/^raw\/gdelt\/2024\/03\/01\/2024[\w.]+$/);
  });
});

describe('the master lists', () => {
  const LIST = 'masterfilelist.txt';
  const wanted = [file, slotFile('20240302234500'), slotFile('20240302234500', { kind: 'translation.export' })];
  const shuffled = [wanted[1], slotFile('20240303000000'), slotFile('20240229234500'), wanted[2], wanted[0]];
  const listDays = (server, request = {}) =>
    list({ from: '2024-03-01', to: '2024-03-02', source: server.url, ...request }, servicesFor(server));

  it.each(['/gdeltv2/', '/gdeltv2', '/', '', `/gdeltv2/${LIST}`])('are found from the source %j', async (path) => {
    const server = await serve([...shuffled, slotFile('20240301000000', { kind: 'gkg' })]);
    const listing = await listDays(server, { source: `http://${server.host}${path}` });
    expect(namesIn(listing, server.url)).toEqual(wanted.map(({ name }) => name));
    expect(listing.asked).toHaveLength(4);
  });

  it('reach to their own end when one end of the days is open, and never past today', async () => {
    const server = await serve(shuffled);
    const days = async (request) =>
      (await listDays(server, { feed: 'english', ...request })).asked.map(({ day }) => day);
    expect(await days({ from: '2024-03-02', to: undefined })).toEqual(['2024-03-02', '2024-03-03']);
    expect(await days({ from: undefined, to: '2024-03-01' })).toEqual(['2024-02-29', '2024-03-01']);
    expect(await days({ from: '2024-03-09', to: '2024-03' })).toEqual(['2024-03-09', '2024-03-10']);
    expect(new Set(server.requests)).toEqual(new Set([LIST]));
  });

  it('are read again from the start after a broken connection, and their bad lines count once', async () => {
    const server = await serve();
    server.list('  http://data.gdeltproject.org/gdeltv2/\n150383\n');
    for (let times = 0; times < 2000; times++) server.list(listLine(file, 'https://data.gdeltproject.org/gdeltv2/'));
    server.publish(wanted[1]);
    server.failNext(LIST, faults.cut, faults.status(502), faults.body(PAGE));
    const { files, badLines, badLineCount } = await listDays(server);
    expect([files.length, badLines.map(({ line }) => line), badLineCount]).toEqual([2, [1, 2], 2]);
  });

  it.each([
    ['is cut each time', faults.cut, /connection broke/],
    ['stops mid-line without an error', faults.body(listLine(file).repeat(2).slice(0, -6)), /cut short/],
    ['is an error page', faults.body(`${PAGE}\n`), /names no file/],
    ['is absent', faults.status(404), /is not on the server/],
  ])('fail the run when one %s', async (_, fault, message) => {
    const server = await serve(shuffled);
    server.failAlways(LIST, fault);
    await expect(listDays(server)).rejects.toMatchObject({ name: 'RunError', message: expect.stringMatching(message) });
  });
});
