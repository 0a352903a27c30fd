import type { ByteSource } from '../../contracts/byte-source.ts';
import { FileError } from '../../contracts/errors.ts';
import { asBuffer } from '../bytes.ts';

// The records and their offsets are those of PKWARE's APPNOTE.TXT, section 4.3.

export interface ZipEntry {
  name: string;
  encrypted: boolean;
  method: number;
  crc: number;
  size: number;
  packedSize: number;
  headerStart: number;
}

const END = { signature: 0x06054b50, length: 22 };
const LOCATOR_64 = { signature: 0x07064b50, length: 20 };
const END_64 = { signature: 0x06064b50, length: 56 };
const ENTRY = { signature: 0x02014b50, length: 46 };
const HEADER = { signature: 0x04034b50, length: 30 };

const LONGEST_COMMENT = 0xffff;
const LONGEST_DIRECTORY = 4 * 2 ** 20;
const SEE_ZIP64 = 0xffffffff;

export function damagedZip(detail: string, cause?: unknown): FileError {
  return new FileError(`is a damaged zip: ${detail}. Download or copy it again.`, { cause });
}

export function cutZip(): FileError {
  return new FileError('is a zip that was cut short: its end is missing. Download or copy it again.');
}

/** The central directory, which has the true sizes even when a member's own header leaves them for later. */
export async function readEntries(source: ByteSource): Promise<ZipEntry[]> {
  const { start, length, count } = await findDirectory(source);
  if (length > LONGEST_DIRECTORY) throw new FileError('is a zip of very many files. Unzip it, and give the folder.');
  const entries: ZipEntry[] = [];
  let rest = length > 0 ? asBuffer(await source.read(start, start + length)) : Buffer.alloc(0);
  while (rest.length > 0) {
    if (!startsWith(rest, ENTRY)) throw damagedZip('its directory is unreadable');
    const nameEnd = ENTRY.length + rest.readUInt16LE(28);
    const extraEnd = nameEnd + rest.readUInt16LE(30);
    const entry = {
      name: rest.toString('utf8', ENTRY.length, nameEnd),
      encrypted: (rest.readUInt16LE(8) & 1) === 1,
      method: rest.readUInt16LE(10),
      crc: rest.readUInt32LE(16),
      packedSize: rest.readUInt32LE(20),
      size: rest.readUInt32LE(24),
      headerStart: rest.readUInt32LE(42),
    };
    widen(entry, rest.subarray(nameEnd, extraEnd));
    entries.push(entry);
    rest = rest.subarray(extraEnd + rest.readUInt16LE(32));
  }
  // A damaged length can step over a member, and the one that is left would pass for the whole zip.
  if (entries.length < count) throw damagedZip('its directory lacks a file');
  return entries;
}

/** Where a member's packed bytes start. */
export async function findData(source: ByteSource, entry: ZipEntry): Promise<number> {
  const header = await readRecord(source, entry.headerStart, HEADER);
  const start = entry.headerStart + HEADER.length + header.readUInt16LE(26) + header.readUInt16LE(28);
  if (start + entry.packedSize > source.size) throw damagedZip('its data lies past its end');
  return start;
}

async function findDirectory(source: ByteSource): Promise<{ start: number; length: number; count: number }> {
  const tailStart = Math.max(0, source.size - LOCATOR_64.length - END.length - LONGEST_COMMENT);
  const tail = asBuffer(await source.read(tailStart, source.size));
  let at = tail.length - END.length;
  while (at >= 0 && tail.readUInt32LE(at) !== END.signature) at--;
  if (at < 0) throw cutZip();

  const locator = tail.subarray(Math.max(0, at - LOCATOR_64.length), at);
  const wide = startsWith(locator, LOCATOR_64);
  if (wide ? locator.readUInt32LE(16) > 1 : tail.readUInt16LE(at + 4) > 0) {
    throw new FileError('is one part of a split zip. Unzip it, and give the files in it.');
  }
  const endStart = wide ? readLong(locator, 8) : tailStart + at;
  const end = wide ? await readRecord(source, endStart, END_64) : tail.subarray(at);
  const length = wide ? readLong(end, 40) : end.readUInt32LE(12);
  const start = wide ? readLong(end, 48) : end.readUInt32LE(16);
  // Zips joined end to end would otherwise pass for the first of them alone.
  if (start + length !== endStart) throw damagedZip('its directory is not where its end says');
  return { start, length, count: wide ? readLong(end, 32) : end.readUInt16LE(10) };
}

/** Takes the values that do not fit 32 bits from the zip64 field, which holds only those, in this order. */
function widen(entry: ZipEntry, extra: Buffer): void {
  let field = extra;
  while (field.length >= 4 && field.readUInt16LE(0) !== 1) field = field.subarray(4 + field.readUInt16LE(2));
  let at = 4;
  for (const key of ['size', 'packedSize', 'headerStart'] as const) {
    if (entry[key] !== SEE_ZIP64) continue;
    if (at + 8 > field.length) throw damagedZip('its directory lacks a size');
    entry[key] = readLong(field, at);
    at += 8;
  }
}

async function readRecord(source: ByteSource, start: number, record: typeof END): Promise<Buffer> {
  const end = start + record.length;
  const bytes = end <= source.size ? asBuffer(await source.read(start, end)) : undefined;
  if (!bytes || !startsWith(bytes, record)) throw damagedZip('a header is not where its directory says');
  return bytes;
}

function startsWith(bytes: Buffer, { signature, length }: typeof END): boolean {
  return bytes.length >= length && bytes.readUInt32LE(0) === signature;
}

function readLong(bytes: Buffer, at: number): number {
  return Number(bytes.readBigUInt64LE(at));
}
