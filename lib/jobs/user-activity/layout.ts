import type { Dialect } from '../../formats/csv/dialect.ts';
import { columnKey, columnName, findHeader, type Header, namesAmong } from '../../formats/csv/header.ts';
import { isDropped, type Settings } from './settings.ts';
import { ADDED_COLUMNS, OPTIONAL_COLUMNS, USUAL_COLUMNS } from './tables.ts';

const REQUIRED = USUAL_COLUMNS.map(({ name }) => name).filter((name) => !OPTIONAL_COLUMNS.includes(name));

export const rateRow = namesAmong(REQUIRED);

/** The numbers of each row in a block, in order. */
export const NUMBERS = [
  'accessed_at',
  'birth_date',
  'session_duration',
  'download_speed',
  'upload_speed',
  'consumed_traffic',
];

/** The note that goes with a block's rows. */
export type BlockColumns = {
  /** Every column of the file, dropped ones too. */
  found: string[];
  /** The text cells of each row, in order. The first is `unique_id`. */
  texts: string[];
};

export interface Layout extends BlockColumns {
  header: Header;
  /** For each of `texts` but the last, which is `masked_email`: its place in a record, and what fills it if empty. */
  sources: { position: number; filler?: Uint8Array }[];
}

const FILLERS = new Map([
  ['email', Buffer.from('unknown@example.com')],
  ['phone', Buffer.from('000-000-0000')],
]);

export const fillerOf = (column: string) => FILLERS.get(column);

/** Many exports say `phone_number`. Beside a `phone`, that is a column of its own. */
function phoneColumnOf({ firstRows }: Dialect): string {
  const headerWith = (name: string) => firstRows.some(({ cells }) => namesAmong([name, 'unique_id'])(cells) === 2);
  return !headerWith('phone') && headerWith('phone_number') ? 'phone_number' : 'phone';
}

export function layoutOf(file: Dialect, settings: Settings): Layout {
  const phone = phoneColumnOf(file);
  const header = findHeader(file, REQUIRED.with(REQUIRED.indexOf('phone'), phone));
  const positions = new Map<string, number>();
  const dropped = new Set<string>();
  for (const [position, written] of header.names.entries()) {
    const key = columnKey(written) === columnKey(phone) ? 'phone' : columnKey(written);
    // The row numbers that pandas and R put first are not data, and added columns are worked out afresh.
    if ((position === 0 && /^(?:unnamed0)?$/.test(key)) || ADDED_COLUMNS.some(({ name }) => columnKey(name) === key))
      continue;
    const base =
      USUAL_COLUMNS.find(({ name }) => columnKey(name) === key)?.name ??
      (columnName(written) || `column_${position + 1}`);
    let name = base;
    for (let copy = 2; positions.has(name); copy++) name = `${base}_${copy}`;
    positions.set(name, position);
    if (isDropped(settings, base) || isDropped(settings, name)) dropped.add(name);
  }
  const found = [...positions.keys()];
  const texts = [
    'unique_id',
    ...found.filter((name) => name !== 'unique_id' && !NUMBERS.includes(name) && !dropped.has(name)),
  ];
  const sources = texts.map((name) => ({ position: positions.get(name) ?? 0, filler: fillerOf(name) }));
  return { header, found, texts: [...texts, 'masked_email'], sources };
}
