import { visitRecords } from '../csv/dialect.ts';
import type { Examined } from './format.ts';
import { HeaderWatch } from './header-watch.ts';
import type { Evidence } from './value-reader.ts';

/** Columns that the job does not read give only hints, for which these are enough. */
const ROWS_OF_ALL_CELLS = 200;

/** The cells at the start of a delimited file, each under the header that it stands below. */
export function evidenceIn({ start, dialect, layout, format }: Examined): Evidence {
  const headers = new HeaderWatch(layout, dialect, format);
  const byField = format.fields.map(() => new Set<string>());
  const all = new Set<string>();
  visitRecords(start, dialect, (record) => {
    if (record.line <= layout.line || (headers.mayBeHeader(record) && headers.layoutIn(record))) return true;
    if (!record.hasWidth(headers.layout.width)) return true;
    for (const [field, cell] of headers.layout.cells.entries()) {
      if (format.fields[field]?.type !== 'text') byField[field]?.add(record.text(cell));
    }
    if (record.line <= ROWS_OF_ALL_CELLS) for (const cell of record.cells()) all.add(cell);
    return true;
  });
  return { byField: byField.map((cells) => [...cells]), all: [...all] };
}
