// A stand-in for GDELT on loopback that takes its time to answer. It runs on a thread of the benchmark.

import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { parentPort, workerData } from 'node:worker_threads';

export type SlowFeed = { zips: string; files: number; delayMs: number; earlierSlots: number };

const { zips, files, delayMs, earlierSlots } = workerData as SlowFeed;
const md5Of = (bytes: Buffer | string) => createHash('md5').update(bytes).digest('hex');
const lineOf = (size: number, md5: string, name: string) =>
  `${size} ${md5} http://data.gdeltproject.org/gdeltv2/${name}\n`;

const served = new Map(
  readdirSync(zips)
    .sort()
    .slice(0, files)
    .map((name) => [name, readFileSync(join(zips, name))]),
);
const earlier = Array.from({ length: earlierSlots }, (_, slot) => {
  const stamp = new Date(Date.UTC(2024, 0, 1) - (earlierSlots - slot) * 900_000)
    .toISOString()
    .replace(/\D/g, '')
    .slice(0, 14);
  const names = ['export.CSV', 'mentions.CSV', 'gkg.csv'].map((kind) => `${stamp}.${kind}.zip`);
  return names.map((name) => lineOf(100_000 + slot, md5Of(name), name)).join('');
});
const listed = [...served].map(([name, bytes]) => lineOf(bytes.length, md5Of(bytes), name));
served.set('masterfilelist.txt', Buffer.from(earlier.join('') + listed.join('')));

const server = createServer((request, response) => {
  const whole = served.get(request.url?.replace('/gdeltv2/', '') ?? '');
  const [, start, last] = /^bytes=(\d+)-(\d*)$/.exec(request.headers.range ?? '') ?? [];
  const bytes = start ? whole?.subarray(Number(start), last ? Number(last) + 1 : undefined) : whole;
  const range = start
    ? { 'content-range': `bytes ${start}-${Number(start) + (bytes?.length ?? 0) - 1}/${whole?.length}` }
    : undefined;
  setTimeout(
    () => response.writeHead(bytes ? (range ? 206 : 200) : 404, { etag: '"1"', ...range }).end(bytes),
    delayMs,
  );
});
server.listen(0, '127.0.0.1', () =>
  parentPort?.postMessage(`http://127.0.0.1:${(server.address() as AddressInfo).port}/gdeltv2/`),
);
