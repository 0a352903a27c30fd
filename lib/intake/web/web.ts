import type { IncomingMessage, OutgoingHttpHeaders } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { sourceOfBytes } from '../../contracts/byte-source.ts';
import { FileError } from '../../contracts/errors.ts';
import type { Web } from '../../contracts/ports.ts';
import { isUrl } from '../address.ts';
import { agentFor, proxyFor } from './agents.ts';
import { RequestLimiter } from './request-limiter.ts';

export const DOWNLOADS_AT_ONCE = 16;

const DEFAULTS = {
  /** How long a server may keep silent. */
  patienceMs: 15_000,
  /** The wait before the second attempt, which doubles for each one after. */
  backOffMs: 200,
  /** The most requests that are open at once. */
  downloads: DOWNLOADS_AT_ONCE,
};
/** Each byte received extends the timeout at this rate, so that a slower trickle times out as silence does. */
const SLOWEST_BYTES_PER_MS = 4;
const MOST_REDIRECTS = 5;
const REDIRECTS = [301, 302, 303, 307, 308];
const PERMANENT = [301, 308];
const BUSY = [429, 503];

/** `host` allows the standard ports of http and https, and `host:port` that port. */
export function createWeb(allowedHosts: readonly string[], settings: Partial<typeof DEFAULTS> = {}): Web {
  const { patienceMs = DEFAULTS.patienceMs, backOffMs = DEFAULTS.backOffMs, downloads = DEFAULTS.downloads } = settings;
  const allowed = new Set(allowedHosts.map((host) => host.trim().toLowerCase()));
  const allows = ({ host, port, protocol }: URL) =>
    allowed.has(host) || (port === '' && allowed.has(`${host}:${protocol === 'https:' ? 443 : 80}`));
  const limiter = new RequestLimiter(downloads);
  /** Origins that redirect every path to another origin, as http does to https. Later requests go straight there. */
  const moved = new Map<string, string>();

  async function ask(url: URL, headers: OutgoingHttpHeaders): Promise<IncomingMessage> {
    const turn = await limiter.begin();
    const response = await get(url, headers, patienceMs).catch((error: unknown) => {
      turn.end();
      throw error;
    });
    if (BUSY.includes(response.statusCode ?? 0)) turn.noteBusy(pauseAskedBy(response));
    else turn.noteGood();
    if (response.closed) turn.end();
    else response.once('close', turn.end);
    return response;
  }

  async function follow(address: string, headers: OutgoingHttpHeaders = {}): Promise<IncomingMessage> {
    const asked = urlOf(address);
    const shortcut = moved.get(asked.origin);
    let url = shortcut ? new URL(shortcut + asked.pathname + asked.search) : asked;
    for (let hops = 0; hops <= MOST_REDIRECTS; hops++) {
      if (!allows(url)) throw notAllowed(url, hops > 0);
      const response = await ask(url, headers);
      const status = response.statusCode ?? 0;
      if (status === 200 || (headers.range && (status === 206 || status === 416))) return response;
      discard(response);
      const { location } = response.headers;
      if (!REDIRECTS.includes(status) || !location) {
        // The shortcut failed, so perhaps only some paths have moved. Ask the original origin.
        if (shortcut && status < 429 && moved.delete(asked.origin)) return follow(address, headers);
        throw refusal(status, url);
      }
      const next = urlOf(location, url);
      const isForGood = PERMANENT.includes(status) || (url.protocol === 'http:' && next.protocol === 'https:');
      const isSamePath = next.pathname + next.search === url.pathname + url.search;
      if (isForGood && isSamePath && allows(next) && next.origin !== url.origin && !shortcut)
        moved.set(url.origin, next.origin);
      url = next;
    }
    throw new FileError(`is redirected more than ${MOST_REDIRECTS} times. Check the address.`);
  }

  return {
    async *stream(url) {
      yield* bodyOf(await follow(url), patienceMs);
    },
    async range(url, start, end) {
      const isAll = start === 0 && end === undefined;
      const response = await follow(url, isAll ? {} : { range: `bytes=${start}-${end === undefined ? '' : end - 1}` });
      const { statusCode: status, headers } = response;
      const version = headers.etag ?? headers['last-modified'];
      if (status === 200 || headers['content-range']?.startsWith(`bytes ${start}-`)) {
        return { isWhole: status === 200, version, chunks: bodyOf(response, patienceMs) };
      }
      discard(response);
      return { isWhole: false, version, chunks: sourceOfBytes(new Uint8Array()).stream(0, 0) };
    },
    async backOff(attempt) {
      if (attempt >= 2) await sleep(backOffMs * 2 ** (attempt - 2) * (0.5 + Math.random() / 2));
    },
  };
}

/** `Retry-After` is a number of seconds or a date. */
function pauseAskedBy({ headers }: IncomingMessage): number {
  const text = headers['retry-after'] ?? '';
  return (/^\d+$/.test(text) ? Number(text) * 1000 : Date.parse(text) - Date.now()) || 0;
}

/** A short body is read to its end, so that its connection can serve again. */
function discard(response: IncomingMessage): void {
  const timer = setTimeout(() => response.destroy(), 100).unref();
  response
    .on('error', () => {})
    .once('close', () => clearTimeout(timer))
    .resume();
}

function urlOf(text: string, base?: URL): URL {
  const url = URL.canParse(text, base?.href) ? new URL(text, base) : undefined;
  if (url && isUrl(url.href)) return url;
  throw new FileError(`${base ? 'is redirected to what ' : ''}is not an http or https URL. Check the address.`);
}

async function get(url: URL, headers: OutgoingHttpHeaders, patienceMs: number): Promise<IncomingMessage> {
  const client = url.protocol === 'https:' ? await import('node:https') : await import('node:http');
  const agent = await agentFor(url);
  return new Promise((resolve, reject) => {
    const request = client.get(url, { agent, headers: { 'user-agent': 'fanlake', ...headers } }, resolve);
    const timer = setTimeout(() => {
      // Reject directly, since a request that is still waiting for its proxy has no socket to report an error.
      reject(new Error('no answer in time'));
      request.destroy();
    }, patienceMs);
    const stop = () => clearTimeout(timer);
    request.on('response', stop).on('close', stop).on('error', reject);
  });
}

/**
 * Streams a body. Only time spent waiting for the server counts towards the timeout. Node throws if the body is cut
 * short.
 */
async function* bodyOf(response: IncomingMessage, patienceMs: number): AsyncGenerator<Uint8Array> {
  const chunks: AsyncIterator<Buffer> = response[Symbol.asyncIterator]();
  try {
    for (let left = patienceMs; ; ) {
      const since = performance.now();
      const timer = setTimeout(() => response.destroy(new Error('the answer stalled')), Math.max(1, left));
      const { done, value } = await chunks.next().finally(() => clearTimeout(timer));
      if (done) return;
      left = Math.min(patienceMs, left - (performance.now() - since) + value.length / SLOWEST_BYTES_PER_MS);
      yield value;
    }
  } finally {
    response.destroy();
  }
}

function refusal(status: number, url: URL): Error {
  if (status === 407) {
    return new FileError(
      `was refused by the proxy ${proxyFor(url)?.host} (HTTP 407). Put its user and password in HTTPS_PROXY and HTTP_PROXY.`,
    );
  }
  if (status === 404 || status === 410) {
    return new FileError(`is not on the server (HTTP ${status}). If it is new, run fanlake retry in an hour.`, {
      outcome: 'missing',
    });
  }
  if (status >= 500 || status === 408 || status === 429) return new Error(`HTTP ${status}`);
  return new FileError(`was refused by the server (HTTP ${status}). Check the address, and that it is public.`);
}

function notAllowed({ host }: URL, redirected: boolean): FileError {
  return new FileError(
    `is ${redirected ? 'redirected to' : 'on'} ${host}, which is not an allowed host. If you trust it, add --allow-host ${host}, or on a stack add it to AllowedHosts.`,
  );
}
