import type { IncomingMessage } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { FileError } from '../contracts/errors.ts';
import type { Web } from '../contracts/ports.ts';
import { GDELT_HOSTS } from '../gdelt/feed.ts';
import { isUrl } from './address.ts';

export { GDELT_HOSTS };

const TIMING = {
  /** How long a server may keep silent. */
  patienceMs: 15_000,
  /** The wait before the second attempt, which doubles for each one after. */
  backOffMs: 200,
};
/** Patience comes back at this rate, so that a trickle of bytes times out as silence does. */
const SLOWEST_BYTES_PER_MS = 4;
const LONGEST_RETRY_AFTER_MS = 30_000;
const MOST_REDIRECTS = 5;
const REDIRECTS = [301, 302, 303, 307, 308];

/** `host` allows the standard ports of http and https, and `host:port` that port. */
export function createWeb(allowedHosts: readonly string[], timing: Partial<typeof TIMING> = {}): Web {
  const { patienceMs, backOffMs } = { ...TIMING, ...timing };
  const allowed = new Set(allowedHosts.map((host) => host.trim().toLowerCase()));
  const allows = ({ host, port, protocol }: URL) =>
    allowed.has(host) || (port === '' && allowed.has(`${host}:${protocol === 'https:' ? 443 : 80}`));
  let quietUntil = 0;

  async function follow(address: string): Promise<IncomingMessage> {
    let url = urlOf(address);
    for (let hops = 0; hops <= MOST_REDIRECTS; hops++) {
      if (!allows(url)) throw notAllowed(url, hops > 0);
      const response = await get(url, patienceMs);
      const { statusCode: status = 0, headers } = response;
      if (status === 200) return response;
      response.destroy();
      if (!REDIRECTS.includes(status) || !headers.location) {
        const asked = Number(headers['retry-after']) * 1000;
        if (asked > 0) quietUntil = performance.now() + Math.min(asked, LONGEST_RETRY_AFTER_MS);
        throw refusal(status);
      }
      url = urlOf(headers.location, url);
    }
    throw new FileError(`is redirected more than ${MOST_REDIRECTS} times. Check the address.`);
  }

  return {
    async *stream(url) {
      yield* bodyOf(await follow(url), patienceMs);
    },
    async backOff(attempt) {
      if (attempt < 2) return;
      const jittered = backOffMs * 2 ** (attempt - 2) * (0.5 + Math.random() / 2);
      await sleep(Math.max(jittered, quietUntil - performance.now()));
    },
  };
}

function urlOf(text: string, base?: URL): URL {
  const url = URL.canParse(text, base?.href) ? new URL(text, base) : undefined;
  if (url && isUrl(url.href)) return url;
  throw new FileError(`${base ? 'is redirected to what ' : ''}is not an http or https URL. Check the address.`);
}

async function get(url: URL, patienceMs: number): Promise<IncomingMessage> {
  const client = url.protocol === 'https:' ? await import('node:https') : await import('node:http');
  return new Promise((resolve, reject) => {
    const request = client.get(url, { headers: { 'user-agent': 'fanlake' } }, resolve);
    const timer = setTimeout(() => request.destroy(new Error('no answer in time')), patienceMs);
    const stop = () => clearTimeout(timer);
    request.on('response', stop).on('close', stop).on('error', reject);
  });
}

/** Only time spent waiting for the server counts against it. Node throws for a body that is cut short. */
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

function refusal(status: number): Error {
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
