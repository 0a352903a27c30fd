import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { zipOf } from '../../lib/formats/packing/zip-writer.ts';
import { fanlake, runJob, scratch } from '../support/cli.ts';
import { faults, listLine, md5Of } from '../support/gdelt-server.ts';
import { describeRealData, realPath } from '../support/real-data.ts';
import { readTable } from '../support/tables.ts';
import { loopbackCertificate } from './certificate.ts';
import { folderOf, serve, slotFile } from './harness.ts';

const [first, second] = [slotFile('20240301000000'), slotFile('20240301234500')];

function download(lake, server, { job = 'country-tone', to = '2024-03-01', env = {}, flags = [] } = {}) {
  const days = ['--from', '2024-03-01', '--to', to];
  return runJob(lake, [job, ...days, '--feed', 'english', '--source', server.url, ...flags], { env });
}

describe('a run on the feed', () => {
  it('accounts for each fault of the feed, publishes the rest and shows the gaps', async () => {
    const [gone, page, wrong] = ['0015', '0030', '0045'].map((time) => slotFile(`20240301${time}00`));
    const empty = { name: '20240301010000.export.CSV.zip', bytes: zipOf('empty.CSV', Buffer.alloc(0)) };
    const server = await serve([second, gone, page, slotFile('20240229234500'), wrong, empty, first]);
    server.served.delete(gone.name);
    server.served.set(page.name, '<html>Busy</html>');
    server.served.set(wrong.name, first.bytes);
    const lake = scratch();

    const { code, report } = await download(lake, server, {
      to: '2024-03-02',
      env: { TZ: 'Pacific/Kiritimati' },
      flags: ['--workers', '2'],
    });
    expect([code, report.files]).toEqual([3, { listed: 6, loaded: 2, unchanged: 0, empty: 1, missing: 1, failed: 2 }]);
    expect(report.problems.map(({ reason }) => reason)).toEqual([
      expect.stringContaining('HTTP 404'),
      expect.stringContaining('HTML page'),
      expect.stringMatching(`${md5Of(first.bytes)}.*${md5Of(wrong.bytes)}`),
    ]);
    expect(await readTable(lake, 'country-tone/pairs')).toMatchObject([{ day: '2024-03-01', events: '2' }]);
    expect(await readTable(lake, 'country-tone/coverage')).toMatchObject([
      { day: '2024-03-01', expected: '96', loaded: '2', empty: '1', missing: '1', failed: '2', unlisted: '90' },
      { day: '2024-03-02', expected: '96', loaded: '0', unlisted: '96' },
    ]);
  });

  it('picks up a file that was listed before it existed, and downloads nothing twice, even for another job', async () => {
    const server = await serve([first, second, slotFile('20240301000000', { kind: 'gkg' })]);
    server.failNext(second.name, faults.status(404));
    const lake = scratch();
    expect((await download(lake, server)).report.files).toMatchObject({ loaded: 1, missing: 1 });
    expect((await download(lake, server)).report.files).toMatchObject({ loaded: 1, unchanged: 1 });
    expect((await download(lake, server, { job: 'events' })).report.files).toMatchObject({ loaded: 2 });
    expect(server.downloads().sort()).toEqual([first.name, second.name, second.name]);
  });

  it('replaces the rows of a file that is listed again with other content', async () => {
    const [lake, server] = [scratch(), await serve([first])];
    await download(lake, server);
    server.publish(slotFile('20240301000000', { tone: '7' }));
    await download(lake, server);
    expect(await readTable(lake, 'country-tone/pairs')).toMatchObject([{ events: '1', avg_tone: 7 }]);
  });

  it("fetches a list's files from the root of a mirror, and retries the missing from another", async () => {
    const [lake, partial, whole] = [scratch(), await serve([first]), await serve([first, second])];
    const manifest = join(folderOf({ list: listLine(first) + listLine(second) }), 'list');
    expect((await runJob(lake, ['country-tone', manifest, '--source', `http://${partial.host}`])).code).toBe(3);
    expect((await fanlake(['retry', '--lake', lake, '--source', whole.url])).code).toBe(0);
    expect(whole.requests).toEqual([second.name]);
    expect(await readTable(lake, 'country-tone/pairs')).toMatchObject([{ events: '2' }]);
  });

  it('follows http to https, but only with a certificate that it trusts', async () => {
    const tls = loopbackCertificate();
    const [lake, plain, secure] = [scratch(), await serve(), await serve([first], tls)];
    plain.failAlways(first.name, faults.redirect(secure.url + first.name));
    const args = ['country-tone', plain.url + first.name, '--allow-host', secure.host];
    expect((await runJob(lake, args)).report.problems).toMatchObject([
      { reason: expect.stringContaining('certificate') },
    ]);
    const env = { NODE_EXTRA_CA_CERTS: join(folderOf({ 'trusted.pem': tls.cert }), 'trusted.pem') };
    expect([(await runJob(lake, args, { env })).code, secure.requests]).toEqual([0, [first.name]]);
  });

  it('lets no manifest allow a host, by a URL or by its source', async () => {
    const [lake, typed, stranger] = [scratch(), await serve([first]), await serve([second])];
    const folder = folderOf({
      list: stranger.url + second.name,
      json: JSON.stringify({ from: '2024-03', source: stranger.url }),
    });
    const { report } = await runJob(lake, ['country-tone', typed.url + first.name, join(folder, 'list')]);
    expect(report).toMatchObject({
      files: { loaded: 1 },
      problems: [{ reason: expect.stringContaining('--allow-host') }],
    });
    const refused = await fanlake(['run', 'country-tone', join(folder, 'json'), '--lake', lake]);
    expect([refused.code, refused.stdout + refused.stderr]).toEqual([
      1,
      expect.stringContaining('not an allowed host'),
    ]);
    expect(stranger.requests).toEqual([]);
    expect((await runJob(lake, ['country-tone', join(folder, 'json'), '--allow-host', stranger.host])).code).toBe(0);
  });
});

describeRealData('a dry run on a real list', () => {
  it('counts its files and downloads none', async () => {
    const server = await serve();
    const manifest = realPath('data/manifests/masterfilelist.first900.txt');
    const { code, stdout } = await fanlake(['run', 'country-tone', manifest, '--dry-run', '--source', server.url], {
      cwd: scratch(),
    });
    expect([code, stdout, server.requests]).toEqual([0, expect.stringMatching(/\b300\b/), []]);
  });
});
