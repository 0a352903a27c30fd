import { asBuffer } from '../bytes.ts';

export type Packing = 'zip' | 'gzip' | 'plain';

/** How much of a file's start tells what it is. */
export const SIGNATURE_BYTES = 512;

/** An `archive` may hold files of rows, and a `table` holds rows in a form that is not text. */
export type Foreign = { what: string; advice: string; kind?: 'archive' | 'table' };

const ARCHIVE = {
  advice: 'Unpack it, and give the text files in it plain, zipped or gzipped.',
  kind: 'archive',
} as const;
const TABLE = { advice: 'Save it as CSV.', kind: 'table' } as const;
const DOWNLOAD = { advice: 'The download probably failed: delete it and download it again.' };

/** Each pattern is matched against the file's start, read as Latin-1. */
const FOREIGN: readonly [pattern: RegExp, what: string, rest: Omit<Foreign, 'what'>][] = [
  [
    /^(ï»¿)?\s*(<\?xml[^>]*>\s*)?<(!doctype\s+html|!--|(html|head|body|title|h1|meta|script)[\s>])/i,
    'an HTML page',
    DOWNLOAD,
  ],
  [/^(ï»¿)?\s*<(\?xml\s|Error>)/, 'an XML page', DOWNLOAD],
  [/^version https:\/\/git-lfs\./, 'a Git LFS pointer', { advice: 'Fetch the file itself with git lfs pull.' }],
  [/^BZh[1-9]1AY&SY/, 'a bzip2 file', ARCHIVE],
  [/^\(\xb5\/\xfd/, 'a Zstandard file', ARCHIVE],
  [/^\xfd7zXZ/, 'an xz file', ARCHIVE],
  [/^7z\xbc\xaf/, 'a 7-Zip archive', ARCHIVE],
  [/^Rar!\p{Cc}{2}/u, 'a RAR archive', ARCHIVE],
  [/^\p{Cc}"M\p{Cc}/u, 'an LZ4 file', ARCHIVE],
  [/^.{256}\0ustar/s, 'a tar archive', ARCHIVE],
  [/^PAR1\p{Cc}{3}/u, 'a Parquet file', TABLE],
  [/^ARROW1\0/, 'an Arrow or Feather file', TABLE],
  [/^Obj\p{Cc}.{0,300}avro\./su, 'an Avro file', TABLE],
  [/^SQLite format 3\0/, 'an SQLite database', TABLE],
  [/^\xd0\xcf.\xe0\xa1\xb1/s, 'an Excel or other Office file', TABLE],
  [/^%PDF-\d/, 'a PDF document', { advice: TABLE.advice }],
];

/** Matches whatever one of those does, and lets an ordinary file pass with one test. */
const ANY_FOREIGN = new RegExp(`^(?:${FOREIGN.map(([{ source }]) => source.slice(1)).join('|')})`, 'isu');

export function packingOf(head: Uint8Array): Packing {
  if (head[0] === 0x1f && head[1] === 0x8b) return 'gzip';
  // A member's header, the end of an empty zip, or the mark of a split one.
  const record = head[0] === 0x50 && head[1] === 0x4b ? head[2] : undefined;
  return (record === 3 || record === 5 || record === 7) && head[3] === record + 1 ? 'zip' : 'plain';
}

/** What a file that starts so is, when it is not rows of text, and what to do about it. */
export function foreignContent(start: Uint8Array): Foreign | undefined {
  const head = start.subarray(0, SIGNATURE_BYTES);
  const packing = packingOf(head);
  if (packing !== 'plain') {
    return { what: `a ${packing} file`, advice: 'Unpack it once, and give what comes out.', kind: 'archive' };
  }
  const text = asBuffer(head).toString('latin1');
  const known = ANY_FOREIGN.test(text) ? FOREIGN.find(([pattern]) => pattern.test(text)) : undefined;
  if (known) return { what: known[1], ...known[2] };
  if (isBinary(head)) return { what: 'binary data', advice: 'Check that it is the right file, and not damaged.' };
  return undefined;
}

/** Whether this starts with the small numbers of a binary header, as a zip or gzip does even when its mark is damaged. */
export function hasBinaryHeader(start: Uint8Array): boolean {
  return start.subarray(0, 12).some((byte) => byte < 9) && !isUtf16(start.subarray(0, SIGNATURE_BYTES));
}

/** About a tenth of compressed bytes are control codes. Text has a stray one at most. */
function isBinary(head: Uint8Array): boolean {
  let controls = 0;
  for (let at = 0; at < head.length; at++) {
    const byte = head[at] as number;
    if (byte < 26 && byte > 0 && (byte < 9 || byte > 13)) controls++;
  }
  return controls > 1 && controls * 40 > head.length && !isUtf16(head);
}

/** By its mark, or by the zeros of its ASCII letters, which are all at odd places or all at even ones. */
function isUtf16(head: Uint8Array): boolean {
  if ((head[0] === 0xff && head[1] === 0xfe) || (head[0] === 0xfe && head[1] === 0xff)) return true;
  const zerosAt = (parity: number) => head.filter((byte, at) => byte === 0 && at % 2 === parity).length;
  const [even, odd] = [zerosAt(0), zerosAt(1)];
  return Math.max(even, odd) > Math.max(head.length / 16, 8 * Math.min(even, odd));
}
