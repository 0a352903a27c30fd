import { crc32 } from 'node:zlib';
import { pMapIterable } from 'p-map';
import { FileError } from '../../contracts/errors.ts';
import type { Feed } from '../../contracts/feed.ts';
import type { Services } from '../../contracts/ports.ts';
import { LF } from '../../formats/text/text-form.ts';
import { unpackedIfPacked } from '../manifests/recognise.ts';
import { collectWithin, within } from '../size-limit.ts';
import { withAttempts } from '../web/attempts.ts';
import { type Index, ListCopy } from './list-copy.ts';
import { cutAtLines, describe, outlineOf, type Segment } from './segments.ts';

type Chunks = AsyncIterable<Uint8Array>;

/** The last bytes of the copy are fetched again. If they are still in the same place, the list was only appended to. */
const OVERLAP_BYTES = 4096;
/** Fewer new bytes than this are fetched again rather than stored. */
const WORTH_STORING_BYTES = 32 * 1024;
/** The most that a run fetches of a list that it has a copy of, unless more than this is new. */
const BUDGET_BYTES = 900 * 1024;
const READS_AT_ONCE = 8;

/** `first` and `last` are the days wanted, as `YYYYMMDD`. */
type Need = { feed: Feed; first: string; last: string; services: Services };

/** Thrown when the server's list no longer matches the lake's copy. */
class StaleCopy extends Error {}

/**
 * Passes `read` a list that only grows at its end, leaving out most lines of days that are not needed. The lake keeps a
 * copy of a long list, so that only its new end has to be fetched. `wasSentWhole` says that the server sent the whole list
 * anyway.
 */
export async function readGrowingList<T>(
  url: string,
  need: Need,
  read: (chunks: Chunks) => Promise<T>,
): Promise<{ content: T; wasSentWhole: boolean }> {
  const { web } = need.services;
  const copy = new ListCopy(url, need.services);
  let index = web.range && (await copy.index());

  const attempt = async (): Promise<{ content: T; wasSentWhole: boolean }> => {
    const known = index?.segments.at(-1)?.end;
    const start = known === undefined ? 0 : known - OVERLAP_BYTES;
    const answer = (await web.range?.(url, start)) ?? { isWhole: true, chunks: web.stream(url) };
    const earlier = answer.isWhole ? undefined : index;
    const next: Index = {
      segments: [],
      overlapCrc: 0,
      ...earlier,
      version: answer.version,
      length: earlier ? (known ?? 0) : 0,
    };
    next.segments = [...next.segments];

    const tail = earlier && (await tailAfter(earlier, answer, url, need));
    const whole = tail ? undefined : await unpackedIfPacked(within('listBytes', answer.chunks), url);
    async function* lines(): AsyncGenerator<Uint8Array> {
      if (earlier) yield* storedLines(earlier, copy, need);
      yield* whole?.isPacked ? whole.chunks : newLines(whole?.chunks ?? [tail ?? Buffer.alloc(0)], next, copy, need);
    }
    const content = await read(lines());
    const hasGrown = next.segments.length > (earlier?.segments.length ?? 0);
    if (hasGrown) await copy.commit(next, !earlier);
    return { content, wasSentWhole: start > 0 && answer.isWhole && next.length > BUDGET_BYTES };
  };

  return withAttempts(web, () =>
    attempt().catch((error: unknown) => {
      // Some servers refuse a range outright.
      const needsWhole = error instanceof StaleCopy || (error instanceof FileError && error.outcome !== 'missing');
      if (!index || !needsWhole) throw error;
      index = undefined;
      return attempt();
    }),
  );
}

function isNeeded({ first, last, kept }: Segment, need: Need): boolean {
  return !kept || (last >= need.first && first <= need.last);
}

/** The part of the list after the copy's end. Throws `StaleCopy` if the earlier part has changed. */
async function tailAfter(
  index: Index,
  answer: { version?: string; chunks: Chunks },
  url: string,
  need: Need,
): Promise<Buffer> {
  const bytes = await collectWithin('listBytes', answer.chunks);
  if (bytes.length < OVERLAP_BYTES || crc32(bytes.subarray(0, OVERLAP_BYTES)) !== index.overlapCrc)
    throw new StaleCopy();
  const tail = bytes.subarray(OVERLAP_BYTES);
  if (answer.version !== undefined && answer.version === index.version) return tail;

  // The overlap does not show a line that was corrected in place. So the run's own days are fetched and compared too,
  // as far as the budget allows.
  let left = BUDGET_BYTES - bytes.length;
  const needed = index.segments.filter((segment) => isNeeded(segment, need)).reverse();
  const compared = needed.filter(({ start, end }) => {
    left -= end - start;
    return left >= 0;
  });
  const hasGrown = (index.segments.at(-1)?.end ?? 0) + tail.length > index.length;
  if (answer.version !== index.version && !hasGrown && compared.length < needed.length) throw new StaleCopy();
  const isSame = async ({ start, end, crc }: Segment) => {
    const part = await need.services.web.range?.(url, start, end);
    return part !== undefined && crc32(await collectWithin('listBytes', part.chunks)) === crc;
  };
  if ((await Promise.all(compared.map(isSame))).includes(false)) throw new StaleCopy();
  return tail;
}

async function* storedLines({ segments }: Index, copy: ListCopy, need: Need): AsyncGenerator<Uint8Array> {
  const linesOf = (segment: Segment) => (isNeeded(segment, need) ? copy.read(segment) : outlineOf(segment));
  for await (const bytes of pMapIterable(segments, linesOf, { concurrency: READS_AT_ONCE })) {
    if (!bytes) throw new StaleCopy();
    yield bytes;
  }
}

/** Passes on lines that the copy lacks, and adds them to it and to `index`. */
async function* newLines(
  chunks: Chunks | Uint8Array[],
  index: Index,
  copy: ListCopy,
  need: Need,
): AsyncGenerator<Uint8Array> {
  for await (const bytes of cutAtLines(chunks)) {
    const start = index.length;
    index.length += bytes.length;
    const isStored =
      start === (index.segments.at(-1)?.end ?? 0) && bytes.length >= WORTH_STORING_BYTES && bytes.at(-1) === LF;
    const segment = isStored ? describe(bytes, start, need.feed) : undefined;
    if (segment) {
      index.segments.push(segment);
      index.overlapCrc = crc32(bytes.subarray(-OVERLAP_BYTES));
      await copy.add(segment, bytes);
    }
    yield !segment || isNeeded(segment, need) ? bytes : outlineOf(segment);
  }
}
