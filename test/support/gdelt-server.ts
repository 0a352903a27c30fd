import { createHash } from 'node:crypto';
import http from 'node:http';
import https from 'node:https';
import { setTimeout as sleep } from 'node:timers/promises';
import { GDELT, MASTER_LISTS } from '../../lib/gdelt/feed.ts';

export const md5Of = (bytes) => createHash('md5').update(bytes).digest('hex');

/** A line of GDELT's lists. It names the public server, as a mirror's copy of a list does, unless `folder` is given. */
export function listLine({ name, bytes }, folder = 'http://data.gdeltproject.org/gdeltv2/') {
  return `${bytes.length} ${md5Of(bytes)} ${folder}${name}\n`;
}

/** Ways to answer a request, each given the response and the bytes that a sound server would send. */
export const faults = {
  status:
    (code, headers = {}) =>
    (response) =>
      response.writeHead(code, headers).end('No.'),
  body: (other) => (response) => response.end(other),
  redirect: (location) => (response) => response.writeHead(301, { location }).end(),
  silence: () => {},
  reset: (response) => response.destroy(),
  /** Half of the bytes, and then a broken connection. */
  cut: (response, bytes) => sendHalf(response, bytes, () => response.destroy()),
  stall: (response, bytes) => sendHalf(response, bytes, () => {}),
};

function sendHalf(response, bytes, then) {
  response.writeHead(200, { 'content-length': bytes.length }).write(bytes.subarray(0, bytes.length >> 1), then);
}

/**
 * A stand-in for GDELT on 127.0.0.1 that lists and serves `files` (`{ name, bytes }`). Give its `url` as `--source`.
 * `served` holds the bytes under each name, the two lists too, and `requests` the name of each request. Change
 * `behaviour` to make it slow, busy or deaf to `Range`.
 */
export async function startGdeltServer(files = [], tls?) {
  const served = new Map(Object.values(MASTER_LISTS).map((name) => [name, Buffer.alloc(0)]));
  const scripts = new Map();
  const requests = [];
  const behaviour = { ranges: true, delayMs: 0, mostAtOnce: Infinity };
  const traffic = { bytes: 0, connections: 0, open: 0, mostOpen: 0, refused: 0 };
  const send = (request, response, content) => {
    const whole = Buffer.isBuffer(content) ? content : Buffer.from(content);
    const [, start, last] = (behaviour.ranges && /^bytes=(\d+)-(\d*)$/.exec(request.headers.range ?? '')) || [];
    const bytes = start ? whole.subarray(Number(start), last ? Number(last) + 1 : undefined) : whole;
    const range = `bytes ${start}-${Number(start) + bytes.length - 1}/${whole.length}`;
    if (start) response.writeHead(bytes.length > 0 ? 206 : 416, bytes.length > 0 ? { 'content-range': range } : {});
    traffic.bytes += bytes.length;
    response.end(bytes);
  };
  const server = (tls ? https : http).createServer(tls ?? {}, async (request, response) => {
    if (traffic.open >= behaviour.mostAtOnce) {
      traffic.refused++;
      return response.writeHead(429).end();
    }
    traffic.mostOpen = Math.max(traffic.mostOpen, ++traffic.open);
    if (behaviour.delayMs > 0) await sleep(behaviour.delayMs);
    traffic.open--;
    const name = decodeURIComponent(request.url.replace(/^\/gdeltv2\//, ''));
    requests.push(name);
    const script = scripts.get(name);
    const fault = script?.always ?? script?.next.shift();
    if (fault) fault(response, served.get(name));
    else if (served.has(name)) send(request, response, served.get(name));
    else response.writeHead(404).end('<html><body>Not found</body></html>');
  });
  server.on('connection', () => traffic.connections++);
  await new Promise((listening) => server.listen(0, '127.0.0.1', listening));
  const host = `127.0.0.1:${server.address().port}`;

  /** Appends to the master list of the line's feed. */
  const list = (line) => {
    const name = MASTER_LISTS[line.includes('.translation.') ? 'translation' : 'english'];
    served.set(name, Buffer.concat([served.get(name), Buffer.from(line)]));
  };
  const publish = (file) => {
    served.set(file.name, Buffer.from(file.bytes));
    list(listLine(file));
  };
  /** Publishes the files of one slot and feed, and makes them the latest. */
  const update = (...latest) => {
    for (const file of latest) publish(file);
    const { latest: name } = GDELT.lists[latest[0].name.includes('.translation.') ? 'translation' : 'english'];
    served.set(name, latest.map((file) => listLine(file)).join(''));
  };
  for (const file of files) publish(file);
  return {
    host,
    url: `${tls ? 'https' : 'http'}://${host}/gdeltv2/`,
    served,
    requests,
    list,
    publish,
    update,
    behaviour,
    traffic,
    /** The next requests for a name meet these faults in turn, and later ones none. */
    failNext: (name, ...next) => scripts.set(name, { next }),
    failAlways: (name, always) => scripts.set(name, { always }),
    downloads: () => requests.filter((name) => name.endsWith('.zip')),
    close() {
      server.closeAllConnections();
      return new Promise((closed) => server.close(closed));
    },
  };
}
