import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { zipOf } from '../../lib/formats/packing/zip-writer.ts';

/** `bytes` in chunks of the given sizes in turn. Each is overwritten once the next is asked for, as lent ones may be. */
export async function* lentChunks(bytes, sizes = [2 ** 16]) {
  const source = Buffer.from(bytes);
  for (let at = 0, turn = 0; at < source.length; turn++) {
    const chunk = Buffer.from(source.subarray(at, at + sizes[turn % sizes.length]));
    at += chunk.length;
    yield chunk;
    chunk.fill('?');
  }
}

export async function allOf(batches) {
  const found = [];
  for await (const batch of batches) found.push(batch);
  return found.flat();
}

const utf16 = (text) => Buffer.from(text, 'utf16le');

/** Ways to save text that has only letters of Latin-1, and LF for its line ends. */
export const SAVED_FORMS = {
  'UTF-8 with a BOM': (text) => Buffer.from(`\ufeff${text}`),
  'UTF-16LE': (text) => utf16(`\ufeff${text}`),
  'UTF-16BE': (text) => utf16(`\ufeff${text}`).swap16(),
  'UTF-16LE without a BOM': utf16,
  'UTF-16BE without a BOM, with bare CRs': (text) => utf16(text.replaceAll('\n', '\r')).swap16(),
  'Windows-1252': (text) => Buffer.from(text, 'latin1'),
  CRLF: (text) => Buffer.from(text.replaceAll('\n', '\r\n')),
  'CR CR LF': (text) => Buffer.from(text.replaceAll('\n', '\r\r\n')),
  'bare CRs': (text) => Buffer.from(text.replaceAll('\n', '\r')),
  'no last line end': (text) => Buffer.from(text.slice(0, -1)),
};

export const PACKED_FORMS = {
  gzip: (text) => gzipSync(text),
  zip: (text) => zipOf('inner.txt', Buffer.from(text)),
};

/** Writes `{ name: contents }` into `folder`, and returns the folder. */
export function writeFiles(folder, files) {
  mkdirSync(folder, { recursive: true });
  for (const [name, contents] of Object.entries(files)) writeFileSync(join(folder, name), contents);
  return folder;
}
