import type { RowCounter } from '../contracts/row-counts.ts';
import { CR, LF } from '../formats/text/text-form.ts';
import type { Reading } from './fields.ts';

type Chunks = AsyncIterable<Uint8Array>;

const OWN_MENTIONS = /^\d{14}(\.translation)?\.mentions(\.csv)?(\.zip|\.gz)?$/i;

/** Passes chunks on, and notes whether they end without a line break. In UTF-16 a zero byte may follow one. */
export async function* watchingEnd(chunks: Chunks, end: { open: boolean }): Chunks {
  for await (const chunk of chunks) {
    const last = chunk.at(-1) || chunk.at(-2);
    if (last) end.open = last !== LF && last !== CR;
    yield chunk;
  }
}

/** Files under GDELT's own names are never compared, so other slots' mentions in one would count twice unnoticed. */
export function watchingTimes(reading: Reading, fileName: string, counter: RowCounter): Reading {
  if (!OWN_MENTIONS.test(fileName)) return reading;
  const { fields, take } = reading;
  const name = Object.keys(fields).find(
    (key) => fields[key]?.column === 'MentionTimeDate' && fields[key].type === 'time',
  );
  let first = Number.NaN;
  return {
    fields,
    take(columns, count) {
      const times = name ? (columns[name] as Float64Array) : [];
      for (let row = 0; row < times.length; row++) {
        first ||= times[row] as number;
        if (Math.abs((times[row] as number) - first) > 0) counter.warn('joined_slots', JOINED_SLOTS);
      }
      take(columns, count);
    },
  };
}

const JOINED_SLOTS =
  "is named for one slot but holds mentions of several, which count twice if those slots' files are loaded too. Load it under another name, and it is compared with them.";
