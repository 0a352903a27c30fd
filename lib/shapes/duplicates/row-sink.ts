import type { RowBuffer } from '../row-buffer.ts';
import type { RowSink } from '../writer.ts';
import type { OnePerKey } from './one-per-key.ts';

const BYTES_HELD = 16 * 2 ** 20;
const COMBINED_BYTES_HELD = 48 * 2 ** 20;
/** Combining goes on past this many keys only if they came with `WORTHWHILE` rows each. */
const TRIAL_KEYS = 2 ** 17;
const WORTHWHILE = 1.25;

/**
 * Emits rows when there are many. With `combiner` it first keeps one for each key, as long as that pays: where few keys
 * come twice, the hash table costs more than parsing does, and the rest is left to the reducers.
 */
export function rowSink(buffer: RowBuffer, emit: (held: RowBuffer) => void, combiner?: OnePerKey): RowSink {
  let combined = combiner;
  let seen = 0;

  function flush(): void {
    emit(combined?.rows ?? buffer);
    (combined ?? buffer).clear();
    seen = 0;
  }

  function combine(): void {
    if (!combined) return;
    combined.add(buffer.frame());
    seen += buffer.length;
    buffer.clear();
  }

  return {
    review() {
      combine();
      if (combined && combined.rows.length >= TRIAL_KEYS && seen < combined.rows.length * WORTHWHILE) {
        flush();
        combined = undefined;
      } else if (combined ? combined.rows.byteLength >= COMBINED_BYTES_HELD : buffer.byteLength >= BYTES_HELD) flush();
    },
    close() {
      combine();
      flush();
      combiner?.release();
    },
  };
}
