import type { ByteSource } from '../contracts/byte-source.ts';
import { statusOf } from './clients.ts';
import type { getObject, Range } from './s3-objects.ts';

/** The size of the first read. A GDELT event file fits in it, and so takes one request. */
const FIRST_BYTES = 2 * 2 ** 20;
/** Each window is a request of its own, so a slow consumer keeps no connection waiting and a retry repeats little. */
const WINDOW_BYTES = 8 * 2 ** 20;

export type RangeGetter = (range: Range, etag?: string) => ReturnType<typeof getObject>;

/**
 * Reads an object in ranges. All come from one version of it: `etag`, or else the version that the first read finds.
 */
export async function sourceOfRanges(get: RangeGetter, etag?: string): Promise<ByteSource> {
  const first = await get({ start: 0, end: FIRST_BYTES }, etag).catch((error: unknown) => {
    // S3 answers 416 to any range of an empty object.
    if (statusOf(error) === 416) return { bytes: new Uint8Array(), size: 0, etag: '' };
    throw error;
  });
  const { size } = first;
  const read = async (start: number, wantedEnd: number) => {
    const end = Math.min(size, wantedEnd);
    if (end <= first.bytes.length || end <= start) return first.bytes.subarray(start, end);
    return (await get({ start, end }, first.etag)).bytes;
  };
  return {
    size,
    read,
    async *stream(start, wantedEnd) {
      const end = Math.min(size, wantedEnd);
      const windowAt = (at: number) => (at < end ? read(at, Math.min(end, at + WINDOW_BYTES)) : undefined);
      let next = windowAt(start);
      for (let at = start + WINDOW_BYTES; next; at += WINDOW_BYTES) {
        const bytes = await next;
        next = windowAt(at);
        // An error in this read-ahead surfaces at the next `await`. It must not be unhandled if the consumer stops
        // here.
        next?.catch(() => {});
        yield bytes;
      }
    },
  };
}
