import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { onTestFinished } from 'vitest';
import { zipOf } from '../../lib/formats/packing/zip-writer.ts';
import { listInputs } from '../../lib/intake/list.ts';
import { openUnpacked } from '../../lib/intake/open.ts';
import { resolveRequest } from '../../lib/intake/resolve.ts';
import { createWeb } from '../../lib/intake/web/web.ts';
import { loadBuiltInJob } from '../../lib/jobs/registry.ts';
import { diskSources } from '../../lib/local/disk-sources.ts';
import { eventLine } from '../gdelt/harness.ts';
import { memoryLake } from '../simulation/memory-ports.ts';
import { scratch } from '../support/cli.ts';
import { startGdeltServer } from '../support/gdelt-server.ts';

/** A synthetic zip of one event. */
export function slotFile(stamp, { kind = 'export', tone = '1' } = {}) {
  const name = `${stamp}.${kind}.CSV`;
  const text = eventLine({
    GLOBALEVENTID: stamp.slice(2, 12),
    SQLDATE: stamp.slice(0, 8),
    DATEADDED: stamp,
    AvgTone: tone,
  });
  return { name: `${name}.zip`, bytes: Buffer.from(zipOf(name, Buffer.from(text))), text };
}

export async function serve(files?, tls?) {
  const server = await startGdeltServer(files, tls);
  onTestFinished(server.close);
  return server;
}

/** A new folder with these contents, by relative path. */
export function folderOf(contents) {
  const folder = scratch();
  for (const [path, content] of Object.entries(contents)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), content);
  }
  return folder;
}

/** The real disk and the real HTTP client, which may reach the test's own servers alone, and has little patience. */
export function servicesFor(...servers) {
  const hosts = servers.map(({ host }) => host);
  const web = createWeb(hosts, { backOffMs: 1, patienceMs: 1000 });
  return {
    sources: diskSources(),
    web,
    lake: memoryLake(),
    loadJob: loadBuiltInJob,
    log() {},
    now: () => Date.parse('2024-03-10'),
  };
}

export async function list(asked, services = servicesFor(), ownJob?) {
  const request = await resolveRequest(asked, undefined, services);
  const job = ownJob ?? (await loadBuiltInJob(request.job ?? 'country-tone'));
  return listInputs(request, job, job.configure(request.options ?? {}), services);
}

/** The bytes of an input as they are stored, once it has been read to its end. */
export async function readInput(file, services) {
  const { source, chunks } = await openUnpacked(file, services);
  for await (const _ of chunks);
  return Buffer.from(await source.read(0, source.size));
}

/** The listed files below a folder or URL, sorted, each with its problem. */
export function namesIn({ files }, folder) {
  const nameOf = ({ address, problem }) =>
    address.replace(folder, '').replace(/^\//, '') + (problem ? ` ${problem.outcome}` : '');
  return files.map(nameOf).sort();
}
