// Compiled, and never run: each expected error fails the compilation if it does not come.
import { defineJob } from 'fanlake';

const named = { name: 'a', table: 'b' };
const input = { n: 'int', day: 'date', at: 'timestamp', note: 'text?' } as const;
const totals = {
  ...named,
  input,
  groupBy: { day: 'date' },
  measures: { rows: 'count', notes: 'distinct', big: 'count-if', last: { of: 'max', type: 'timestamp' } },
} as const;
const rows = { ...named, input, columns: { n: 'int', note: 'text?' } } as const;

defineJob({
  ...totals,
  accumulate: 'day',
  map(row, { file, skip }) {
    row satisfies { n: number | null; day: string | null; at: Date | null; note: string | null };
    // @ts-expect-error A cell may be null.
    row.n satisfies number;
    // @ts-expect-error There is no such column.
    row.other;
    return file.name === '' ? skip('x') : [{ day: row.at, notes: row.note, big: true, last: row.at }];
  },
});
defineJob({ ...named, input: 'lines', groupBy: {}, measures: { size: 'sum' }, map: (line) => ({ size: line.length }) });
defineJob({ ...rows, key: ['n'], map: ({ n }) => (n ? { n } : undefined) });

// @ts-expect-error A measure is missing.
defineJob({ ...totals, map: ({ day }) => ({ day, notes: 1, big: true }) });
// @ts-expect-error `count-if` takes a boolean.
defineJob({ ...totals, map: ({ day }) => ({ day, notes: 1, big: 1, last: null }) });
// @ts-expect-error The maximum is of times.
defineJob({ ...totals, map: ({ day }) => ({ day, notes: 1, big: true, last: 5 }) });
// @ts-expect-error The column is a number.
defineJob({ ...rows, map: ({ note }) => ({ n: note }) });
// @ts-expect-error A map cannot be async.
defineJob({ ...rows, map: async ({ n }) => ({ n }) });
// @ts-expect-error The key is no column.
defineJob({ ...rows, key: ['id'], map: () => undefined });
// @ts-expect-error The column is no date.
defineJob({ ...rows, accumulate: 'n', map: () => undefined });
