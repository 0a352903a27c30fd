import base64 from '#kernels/log-lines';
import { kernelMaker, reserve } from '../../formats/kernel.ts';
import type { LogWriters } from './tables.ts';

type Globals =
  'MOST_LINES' | 'LEVELS' | 'HOURS' | 'CLIENTS' | 'REPOS' | 'TEXT' | 'SLACK' | 'lines' | 'clients' | 'repos';
const makeKernel = kernelMaker<Record<Globals, { value: number }> & { readLines(from: number, to: number): number }>(
  base64,
);
const NO_CLIENT = Buffer.from('none');

let shared: ReturnType<typeof makeKernel> | undefined;

/** Counts some whole lines with kernels/log-lines.ts, and hands `other` each that it leaves. Returns how many it took. */
export function countUsualLines(
  run: Buffer,
  to: LogWriters,
  other: (start: number, end: number, taken: number) => void,
) {
  shared ??= makeKernel();
  const kernel = shared;
  const [most, first, end] = [kernel.MOST_LINES.value, NO_CLIENT.length, NO_CLIENT.length + run.length];
  const bytes = reserve(kernel.memory, kernel.TEXT.value + end + kernel.SLACK.value).subarray(kernel.TEXT.value);
  bytes.set(NO_CLIENT);
  bytes.set(run, first);
  const offsets = (address: number, rows: number) => new Uint32Array(bytes.buffer, address, rows);
  const text = (at: number, rows: number) => ({ bytes, starts: offsets(at, rows), ends: offsets(at + 4 * most, rows) });
  const numbers = (at: number, column: number, rows: number) =>
    new Float64Array(bytes.buffer, at + 8 * most * column, rows);

  let taken = 0;
  for (let at = first; at < end; ) {
    at = kernel.readLines(at, end);
    const lines = kernel.lines.value;
    if (lines > 0) {
      const [clients, clientsAt, repos, reposAt] = [
        kernel.clients.value,
        kernel.CLIENTS.value,
        kernel.repos.value,
        kernel.REPOS.value,
      ];
      to.levels.add({ level: text(kernel.LEVELS.value, lines) });
      to.hours.add({ hour: numbers(kernel.HOURS.value, 0, lines) });
      to.clients.add({
        client: text(clientsAt, clients),
        request: numbers(clientsAt, 1, clients),
        failed: numbers(clientsAt, 2, clients),
      });
      to.repos.add({
        repo: text(reposAt, repos),
        request: numbers(reposAt, 1, repos),
        core: numbers(reposAt, 2, repos),
      });
      taken += lines;
    }
    if (at === end || lines === most) continue;
    const lineEnd = run.indexOf(0x0a, at - first);
    other(at - first, lineEnd, taken);
    at = first + lineEnd + 1;
  }
  return taken;
}
