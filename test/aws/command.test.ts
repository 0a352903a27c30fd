import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { createServer, request as forward } from 'node:http';
import { join } from 'node:path';
import { afterAll, describe, expect, onTestFinished, test } from 'vitest';
import sampleNews from '../../lib/samples/country-tone.ts';
import sampleActivity from '../../lib/samples/user-activity.ts';
import { counted, writeFile, writeSample } from '../cli/files.ts';
import { fanlake, runJob, scratch } from '../support/cli.ts';
import { listLine, startGdeltServer } from '../support/gdelt-server.ts';
import { tableHashes } from '../support/tables.ts';
import { commandOn, copyOfTables, putFiles, recordCalls, useStack } from './harness.ts';

const files = sampleNews({ seed: 1, scale: 0.01 }).files.slice(0, 4);
const gdelt = await startGdeltServer(files);
afterAll(gdelt.close);
const use = useStack({ AllowedHosts: gdelt.host });

async function onStack(...args) {
  const result = await commandOn(use, [...args, '--stack', 'fanlake']);
  return { ...result, json: /^[[{]/.test(result.stdout) && JSON.parse(result.stdout) };
}

describe('with --stack', () => {
  test('run uploads what the job reads, once, and status and sql read the outcome', async () => {
    const folder = writeSample(scratch(), { files });
    writeFile(folder, '20240223000000.gkg.csv.zip', 'not for this job');
    const first = await onStack('run', 'country-tone', folder, '--json');
    expect(first).toMatchObject({ code: 0, json: { files: counted({ loaded: 4 }) } });
    expect(first.json.estimated_cost_usd).toBeGreaterThan(0);
    expect((await use.lake.list('uploads/files/')).map(({ path }) => path)).toEqual(
      files.map(({ name }) => `uploads/files${folder}/${name}`).sort(),
    );

    const calls = recordCalls(use.stack);
    expect((await onStack('run', 'country-tone', folder, '--json')).json.files).toEqual(counted({ unchanged: 4 }));
    expect(calls.filter(({ method, url }) => method === 'PUT' && url.includes('uploads/files/'))).toEqual([]);

    expect((await onStack('status')).stdout).toContain(first.json.run);
    expect((await onStack('status', first.json.run)).stdout).toMatch(/Usage .*write_units.*\n +Cost/);
    const { json } = await onStack('sql', 'SELECT sum(events) AS events FROM country_tone_pairs', '--output', 'json');
    expect(json).toEqual([{ events: first.json.rows.kept }]);
  });

  test('a local manifest means what it means locally, with its lists, bad lines and absent files', async () => {
    const folder = scratch();
    writeSample(join(folder, 'my data'), { files: files.slice(0, 1) });
    const [verified, gone] = [1, 3].map((at) => writeFile(folder, files[at].name, files[at].bytes));
    const lines = [
      '# made up',
      'my data/',
      listLine(files[1], './').trim(),
      '12 http://x',
      listLine(files[2], gdelt.url).trim(),
      gone,
      'list.txt',
    ];
    writeFile(folder, 'list.txt', lines.join('\r\n'));
    const manifest = writeFile(
      folder,
      'run.json',
      JSON.stringify({ name: 'listed', format: 'csv', inputs: ['list.txt', verified] }),
    );
    // An earlier upload must not stand in for a file that is gone.
    await onStack('run', 'country-tone', gone, '--name', 'earlier');
    rmSync(gone);

    const local = scratch();
    const { report } = await runJob(local, ['country-tone', manifest, '--allow-host', gdelt.host]);
    const { code, json } = await onStack('run', 'country-tone', manifest, '--json');
    expect([code, json.files, json.rows]).toEqual([3, counted({ loaded: 3, missing: 1 }), report.rows]);
    expect(json.bad_manifest_lines).toMatchObject([{ line: 4, text: '12 http://x' }]);
    expect(tableHashes(await copyOfTables(use.lake, 'tables/listed/'))).toEqual(tableHashes(local));
  });

  test("a job's own flags and a file of several parts arrive", async () => {
    const { name, bytes } = sampleActivity({ seed: 1, scale: 0.01 }).files[0];
    const file = writeFile(scratch(), name, Buffer.concat([bytes, Buffer.alloc(6 * 2 ** 20, '\n')]));
    const { json } = await onStack('run', 'user-activity', file, '--drop', 'email', '--json');
    expect(json).toMatchObject({ status: 'complete', request: { options: { drop: 'email' } } });
    expect(await use.lake.stat(`uploads/files${file}`)).toMatchObject({ size: bytes.length + 6 * 2 ** 20 });
  });

  test('retry reads only what was missing', async () => {
    const bytes = gdelt.served.get(files[0].name);
    gdelt.served.delete(files[0].name);
    const args = ['run', 'events', '--from', '2024-02-23', '--to', '2024-02-23', '--source', gdelt.url, '--json'];
    expect(await onStack(...args)).toMatchObject({ code: 3, json: { files: counted({ loaded: 3, missing: 1 }) } });
    gdelt.served.set(files[0].name, bytes);
    expect(await onStack('retry', '--json')).toMatchObject({ code: 0, json: { files: counted({ loaded: 1 }) } });
  });

  test('every call goes through the proxy of the environment', async () => {
    const seen = new Set();
    const proxy = createServer((request, response) => {
      seen.add(/\/([a-z0-9]+)\/aws4_request/.exec(request.headers.authorization)[1]);
      const options = { method: request.method, headers: request.headers };
      request.pipe(
        forward(request.url, options, (reply) => reply.pipe(response.writeHead(reply.statusCode, reply.headers))),
      );
    });
    await once(proxy.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void proxy.close());
    const env = { ...use.env, http_proxy: `http://127.0.0.1:${proxy.address().port}`, no_proxy: '', NO_PROXY: '' };
    expect(await fanlake(['status', '--stack', 'fanlake'], { env })).toMatchObject({ code: 0 });
    expect([...seen].sort()).toEqual(['cloudformation', 'dynamodb', 's3']);
  });

  test('wrong usage, or a folder with nothing to read, starts no run', async () => {
    const calls = recordCalls(use.stack);
    const folder = scratch();
    writeFile(folder, 'notes.md', 'nothing');
    expect(await onStack('run', 'country-tone', folder, '--name', '../up')).toMatchObject({ code: 2 });
    const days = ['--from', '2024-02', '--source', gdelt.url];
    expect(await onStack('run', 'country-tone', folder, ...days)).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('No input holds'),
    });
    expect(calls.filter(({ method }) => method === 'PUT')).toEqual([]);
  });

  test.each([
    ['other', {}, 2, 'There is no stack other in us-east-1'],
    ['a b', {}, 2, 'cannot name a stack'],
    ['fanlake', { AWS_REGION: undefined, AWS_DEFAULT_REGION: undefined }, 2, 'Set AWS_REGION'],
    ['fanlake', { AWS_ACCESS_KEY_ID: undefined }, 1, 'Check AWS_PROFILE'],
  ])('the stack %j with %j gives a message', async (name, changes, code, message) => {
    const env = { ...use.env, ...NO_OTHER_CREDENTIALS, ...changes };
    const result = await fanlake(['status', '--stack', name], { env });
    expect(result).toMatchObject({ code, stderr: expect.stringContaining(message) });
    expect(result.stderr.trim().split('\n')).toHaveLength(1);
  });
});

const NO_OTHER_CREDENTIALS = Object.fromEntries(
  Object.keys(process.env).flatMap((name) =>
    /^AWS_(PROFILE|CONTAINER|WEB_IDENTITY)/.test(name) ? [[name, undefined]] : [],
  ),
);

test.each([
  ['with credentials', {}, 'local'],
  [
    'with no credentials or region, as for a public bucket',
    { AWS_ACCESS_KEY_ID: undefined, AWS_REGION: undefined },
    '',
  ],
])('a local run reads s3:// inputs %s', async (_, changes, caller) => {
  const prefix = await putFiles(use.lake, 'public', files);
  const calls = recordCalls(use.stack);
  const { report, stderr } = await runJob(scratch(), ['country-tone', prefix], {
    env: { ...use.env, ...NO_OTHER_CREDENTIALS, ...changes },
  });
  expect([report.files, stderr]).toEqual([counted({ loaded: 4 }), '']);
  expect(new Set(calls.map((call) => call.caller))).toEqual(new Set([caller]));
});
