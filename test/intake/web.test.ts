import http from 'node:http';
import { connect } from 'node:net';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { GDELT } from '../../lib/gdelt/feed.ts';
import { proxyFor } from '../../lib/intake/web/agents.ts';
import { transfer } from '../../lib/intake/web/download.ts';
import { createWeb } from '../../lib/intake/web/web.ts';
import { loadBuiltInJob } from '../../lib/jobs/registry.ts';
import { run } from '../../lib/run-job.ts';
import { runJob, scratch } from '../support/cli.ts';
import { faults } from '../support/gdelt-server.ts';
import { loopbackCertificate } from './certificate.ts';
import { folderOf, list, readInput, serve, servicesFor, slotFile } from './harness.ts';

const FILES = Array.from({ length: 48 }, (_, at) => slotFile(`2024030100${String(at).padStart(2, '0')}00`));
const [file] = FILES;
const DAY = { from: '2024-03-01', to: '2024-03-01', feed: 'english' };

describe('the downloads of a run', () => {
  it.each([
    [undefined, 16],
    [5, 5],
  ])('with a cap of %s are %i at once on one thread, over as many connections', async (downloads, most) => {
    const server = await serve(FILES);
    server.behaviour.delayMs = 100;
    const report = await run({
      ...DAY,
      job: await loadBuiltInJob('country-tone'),
      lake: scratch(),
      source: server.url,
      downloads,
    });
    expect([report.files.loaded, server.downloads().length]).toEqual([48, 48]);
    expect(server.traffic).toMatchObject({ mostOpen: most, connections: most });
  });

  it('slow down for a server that is busy', async () => {
    const server = await serve(FILES);
    Object.assign(server.behaviour, { delayMs: 20, mostAtOnce: 3 });
    const web = createWeb([server.host], { backOffMs: 5 });
    await Promise.all(FILES.map(({ name }) => transfer({ address: server.url + name }, web)));
    expect(server.traffic.refused).toBeGreaterThan(0);
    expect(server.traffic.refused).toBeLessThan(FILES.length);
  });

  it('pay once for a server that has moved', async () => {
    const [old, moved] = [await serve(), await serve(FILES)];
    const { web } = servicesFor(old, moved);
    old.served.set('stayed', 'here');
    for (const { name } of FILES.slice(0, 3)) {
      old.failAlways(name, faults.redirect(moved.url + name));
      await transfer({ address: old.url + name }, web);
    }
    expect(String(await transfer({ address: `${old.url}stayed` }, web))).toBe('here');
    expect(old.requests).toEqual([file.name, 'stayed']);
    expect(GDELT.locate(`http://data.gdeltproject.org/gdeltv2/${file.name}`)).toBe(GDELT.source + file.name);
  });

  it.each([
    [undefined, ['gkg']],
    ['yes', []],
    ['no', ['export', 'gkg']],
  ])('with --keep-raw %s leave %j out of raw/', async (keepRaw, kinds) => {
    const server = await serve([file, slotFile('20240301000000', { kind: 'gkg' })]);
    const [services, transient] = [servicesFor(server), []];
    for (const job of ['events', 'articles']) {
      const [listed] = (await list({ ...DAY, job, keepRaw, source: server.url }, services)).files;
      const before = (await services.lake.list('raw/')).length;
      await readInput(listed, services);
      if ((await services.lake.list('raw/')).length === before) transient.push(listed.slot.kind);
    }
    expect(transient).toEqual(kinds);
  });
});

/** A proxy that reaches the test's own server alone, and notes what it is asked for. */
async function startProxy(server) {
  const asked = [];
  const port = Number(server.host.split(':')[1]);
  const proxy = http.createServer((request, response) => {
    asked.push(`${request.url} ${request.headers['proxy-authorization']}`);
    const onward = http.get({ host: '127.0.0.1', port, path: new URL(request.url).pathname });
    onward.on('response', (answer) => answer.pipe(response.writeHead(answer.statusCode, answer.headers)));
  });
  proxy.on('connect', (request, socket) => {
    asked.push(`CONNECT ${request.url}`);
    const onward = connect(port, '127.0.0.1', () => socket.write('HTTP/1.1 200 OK\r\n\r\n'));
    socket
      .on('error', () => {})
      .pipe(onward.on('error', () => {}))
      .pipe(socket);
  });
  await new Promise((listening) => proxy.listen(0, '127.0.0.1', listening));
  onTestFinished(() => void proxy.close().closeAllConnections());
  return { host: `127.0.0.1:${proxy.address().port}`, asked };
}

const NO_PROXIES = Object.fromEntries(
  ['http', 'https', 'all', 'no'].flatMap((name) => [
    [`${name}_proxy`, ''],
    [`${name.toUpperCase()}_PROXY`, ''],
  ]),
);

function setProxies(variables) {
  for (const [name, value] of Object.entries({ ...NO_PROXIES, ...variables })) vi.stubEnv(name, value);
  onTestFinished(() => void vi.unstubAllEnvs());
}

describe('a proxy', () => {
  it('carries http, with its password', async () => {
    const server = await serve([file]);
    const proxy = await startProxy(server);
    setProxies({ HTTP_PROXY: `ana:secret@${proxy.host}` });
    expect(await transfer({ address: server.url + file.name }, servicesFor(server).web)).toEqual(file.bytes);
    expect(proxy.asked).toEqual([`${server.url}${file.name} Basic ${btoa('ana:secret')}`]);
  });

  it('carries https in one tunnel, to a server that NODE_EXTRA_CA_CERTS vouches for', async () => {
    const tls = loopbackCertificate();
    const server = await serve(FILES.slice(0, 3), tls);
    const proxy = await startProxy(server);
    const trusted = join(folderOf({ 'trusted.pem': tls.cert }), 'trusted.pem');
    const env = { ...NO_PROXIES, HTTPS_PROXY: `http://${proxy.host}`, NODE_EXTRA_CA_CERTS: trusted };
    const args = [
      'country-tone',
      '--from',
      '2024-03-01',
      '--feed',
      'english',
      '--source',
      server.url,
      '--downloads',
      '1',
    ];
    const { report } = await runJob(scratch(), args, { env });
    expect([report.files.loaded, proxy.asked]).toEqual([3, [`CONNECT ${server.host}`]]);
  });

  it.each([
    ['', 'proxy.example'],
    ['*', undefined],
    ['localhost, news.example', undefined],
    ['.news.example', undefined],
    ['data.news.example:443', undefined],
    ['data.news.example:80,ews.example', 'proxy.example'],
  ])('with NO_PROXY=%s is %s', (NO_PROXY, host) => {
    setProxies({ HTTPS_PROXY: 'proxy.example', NO_PROXY });
    expect(proxyFor(new URL('https://data.news.example/'))?.host).toBe(host);
  });

  it('of a kind that is not supported is refused by name, without its password', () => {
    setProxies({ ALL_PROXY: 'socks5://ana:secret@proxy.example' });
    expect(() => proxyFor(new URL('https://data.news.example/'))).toThrow(/^ALL_PROXY is not an http(?!.*secret)/);
  });
});
