import { FileError } from '../../contracts/errors.ts';
import type { RowCounter } from '../../contracts/row-counts.ts';
import { findLineStart } from '../text/lines.ts';
import { decodingFor, findDelimitedStart, type RecordInput, readOpenDelimited } from './delimited.ts';
import type { RecordFormat, TypedRecord } from './format.ts';
import { isJsonLines, readJsonLines } from './json-lines.ts';
import { openText, startOf } from './start.ts';

const JSON_DOCUMENT = /^\s*(?:\[\s*\{\s*"|\{\s*\n\s*")/;

/** Reads typed records from delimited text or JSON Lines, whichever the file holds, and accounts as `readDelimited` does. */
export async function readRecords(
  input: RecordInput,
  rows: RowCounter,
  format: RecordFormat,
  take: (record: TypedRecord) => void,
): Promise<void> {
  const file = { ...(await openText(input, decodingFor(format, rows))), continues: input.continues };
  if (JSON_DOCUMENT.test(file.start.toString('latin1', 0, 256))) {
    // Leaving a loop closes the file.
    for await (const _ of file.runs) break;
    throw new FileError(
      "is one JSON document, not JSON Lines. Write one object a line, as jq -c '.[]' does for an array, and jq -c . for indented objects.",
    );
  }
  if (isJsonLines(file.start)) await readJsonLines(file, rows, format, take);
  else await readOpenDelimited(file, rows, format, () => take);
}

/** For `Recipe.findRecordStart`. */
export function findRecordStart(head: Uint8Array, window: Uint8Array, format: RecordFormat): number | undefined {
  const { encoding } = format.conventions;
  const isJson = isJsonLines(startOf(head, encoding));
  return isJson ? findLineStart(head, window, encoding) : findDelimitedStart(head, window, format);
}
