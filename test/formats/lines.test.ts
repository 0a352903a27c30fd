import fc from 'fast-check';
import { expect, test } from 'vitest';
import { LIMITS } from '../../lib/contracts/limits.ts';
import { decodeText } from '../../lib/formats/text/decode.ts';
import { findLineStart, lines } from '../../lib/formats/text/lines.ts';
import { FORM_BYTES } from '../../lib/formats/text/text-form.ts';
import { allOf, lentChunks, SAVED_FORMS } from '../support/saved-files.ts';

const LINES = Array.from({ length: FORM_BYTES / 8 }, (_, index) => (index % 9 === 8 ? '' : `Zoë\tcafé ${index}`));
const TEXT = `${LINES.join('\n')}\n`;
const linesOf = (bytes, sizes?, head?) => allOf(lines(lentChunks(bytes, sizes), head));

test.each(Object.keys(SAVED_FORMS))('%s gives the same lines however it is cut into chunks', async (form) => {
  for (const sizes of [[1, 2, 31], [4099], [2 ** 20]])
    expect(await linesOf(SAVED_FORMS[form](TEXT), sizes)).toEqual(LINES);
});

test('a character of two UTF-16 units survives a cut between them', async () => {
  const bytes = Buffer.from(`\ufeff${'a😀\n'.repeat(6000)}`, 'utf16le');
  expect(new Set(await linesOf(bytes, [3]))).toEqual(new Set(['a😀']));
});

test('each line is UTF-8 if it can be, and otherwise Windows-1252', async () => {
  const bytes = Buffer.concat([Buffer.from('€ é\n'), Buffer.from([0x80, 0x20, 0xe9, 0x92, 0x9f, 0x0a])]);
  expect(await linesOf(bytes)).toEqual(['€ é', '€ é’Ÿ']);
  expect(decodeText(Buffer.from([0x8a, 0x9c]))).toBe('Šœ');
  expect(decodeText(Buffer.concat([Buffer.from('Léné'), Buffer.from([0x92])]))).toBe('Léné’');
});

test('one stray CR in a file of LFs ends no line', async () => {
  expect(await linesOf('a\rb\nc\n')).toEqual(['a\rb', 'c']);
});

test('a file with nothing in it has no lines', async () => {
  expect([await linesOf(''), await linesOf('\ufeff')]).toEqual([[], []]);
});

test.each([1000, 2 ** 23])('the longest line is read and a longer one refused, in chunks of %i', async (size) => {
  const longest = 'x'.repeat(LIMITS.lineBytes);
  expect((await linesOf(`a\n${longest}\nb\n`, [size])).map((line) => line.length)).toEqual([1, longest.length, 1]);
  await expect(linesOf(`a\n${longest}x\nb\n`, [size])).rejects.toThrow('has a line of over 1 MiB');
});

test('UTF-32 and old Excel workbooks are refused by name', async () => {
  await expect(linesOf([0xff, 0xfe, 0, 0, 0x61, 0, 0, 0])).rejects.toThrow('is UTF-32 text');
  await expect(linesOf([0xd0, 0xcf, 0x11, 0xe0, 0xa1])).rejects.toThrow('is an Excel workbook');
});

test('two pieces hold every line once, wherever the cut is sought', async () => {
  const forms = fc.constantFrom('UTF-8 with a BOM', 'Windows-1252', 'CRLF', 'bare CRs');
  const property = fc.asyncProperty(forms, fc.integer({ min: 100, max: 40_000 }), async (form, offset) => {
    const bytes = SAVED_FORMS[form](TEXT);
    const cut = offset + findLineStart(bytes, bytes.subarray(offset, offset + 40));
    const pieces = [await linesOf(bytes.subarray(0, cut)), await linesOf(bytes.subarray(cut), [777], bytes)];
    expect(pieces.flat().join('\n')).toBe(LINES.join('\n'));
  });
  await fc.assert(property, { seed: 4, numRuns: 60 });
});

test('UTF-16 is never split', () => {
  const bytes = SAVED_FORMS['UTF-16LE'](TEXT);
  expect(findLineStart(bytes, bytes.subarray(500))).toBeUndefined();
});
