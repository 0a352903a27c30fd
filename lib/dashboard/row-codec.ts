import { ByteReader, ByteWriter } from '../formats/bytes.ts';

/**
 * The rows of a `PackedSeries` by column, key after key and day after day, all as whole numbers. For pairs, `volume`
 * is articles, `mean` is tone and `second` is weighted tone. For sectors they are mentions, impact and confidence.
 * Counted events and articles have only `events`. NaN in `second` is null.
 */
export type Rows = Record<'day' | 'events' | 'volume' | 'mean' | 'second', Float64Array>;

export function blankRows(count: number): Rows {
  const column = () => new Float64Array(count);
  return { day: column(), events: column(), volume: column(), mean: column(), second: column() };
}

/** A column at a time, and as differences where those are small, which is what makes gzip work on them. */
export function encodeRows({ day, events, volume, mean, second }: Rows, count: number): Uint8Array {
  const writer = new ByteWriter(8 * count + 8);
  const write = (valueAt: (row: number) => number | undefined) => {
    for (let row = 0; row < count; row++) writer.integer(valueAt(row) ?? 0);
  };
  write((row) => (day[row] ?? 0) - (day[row - 1] ?? 0));
  write((row) => events[row]);
  write((row) => volume[row]);
  write((row) => mean[row]);
  write((row) => {
    // Zero stands for null, so the differences from zero up move by one.
    const difference = (second[row] ?? 0) - (mean[row] ?? 0);
    return Number.isNaN(difference) ? 0 : difference + (difference >= 0 ? 1 : 0);
  });
  return writer.finish();
}

export function decodeRows(bytes: Uint8Array, count: number): Rows {
  const reader = new ByteReader(bytes);
  const rows = blankRows(count);
  for (let row = 0, day = 0; row < count; row++) {
    day += reader.integer();
    rows.day[row] = day;
  }
  for (const column of [rows.events, rows.volume, rows.mean]) {
    for (let row = 0; row < count; row++) column[row] = reader.integer();
  }
  for (let row = 0; row < count; row++) {
    const stored = reader.integer();
    rows.second[row] = stored === 0 ? Number.NaN : (rows.mean[row] ?? 0) + stored - (stored > 0 ? 1 : 0);
  }
  return rows;
}
