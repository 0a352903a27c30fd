import type { RowCounter } from '../../contracts/row-counts.ts';

const [PLUS, COMMA, POINT] = [0x2b, 0x2c, 0x2e];
const ROUNDED = /^\d(?:[.,]\d+)?e\+\d\d$/i;
const RESPELLED = /^\d+\.0$|^\d{1,3}(?:,\d{3})+$/;

/** Why `isIdentifier` refuses a cell. It continues `"8.19E+11" in phone`. */
export const NOT_AN_IDENTIFIER = 'is empty, or was rounded by a spreadsheet. Export the column again, as text.';

/**
 * Whether a cell of `column` can be a key. Programs take identifiers for numbers, and save them as such: `8.19E+11` is
 * many of them at once, and is refused. `114353.0` and `114,353` stay as they are, with a warning.
 */
export function isIdentifier(bytes: Buffer, start = 0, end = 0, column: string, rows: RowCounter): boolean {
  if (bytes[end - 3] !== PLUS && bytes[end - 2] !== POINT && bytes[end - 4] !== COMMA) return end > start;
  const text = bytes.toString('latin1', start, end);
  if (RESPELLED.test(text)) {
    rows.warn(
      'id_as_number',
      `has values in ${column} that were saved as numbers, with ".0" or commas. They do not match the same ones in plain digits. Export the column again, as text.`,
    );
  }
  return text !== '' && !ROUNDED.test(text);
}
