import type { ByteSource } from '../../contracts/byte-source.ts';
import { FileError } from '../../contracts/errors.ts';
import { Checksum } from './checksum.ts';
import { InvalidDeflate, inflateWhole, inflateWindows, WHOLE_BYTES } from './inflate.ts';
import { checkUnpackedSize } from './inflate-stream.ts';
import { damagedZip, findData, readEntries, type ZipEntry } from './zip-directory.ts';

const STORED = 0;
const DEFLATED = 8;
const OTHER_METHODS: Record<number, string> = { 9: 'Deflate64', 12: 'bzip2', 14: 'LZMA', 93: 'Zstandard', 95: 'xz' };

/** What Finder and Explorer add to a zip unasked. */
const CLUTTER = /(^|[/\\])(__MACOSX[/\\]|(\._[^/\\]*|\.DS_Store|Thumbs\.db|desktop\.ini)$)/;

/** What datasets are shipped with. */
const NOTES = /(^|[/\\])(readme|licen[cs]e)(\.(txt|md|rst|html|pdf))?$/i;

/** The bytes of a zip's one file, added to `checksum` and held to the size and CRC in its directory. */
export async function* unzip(source: ByteSource, checksum: Checksum): AsyncGenerator<Uint8Array> {
  const entry = onlyFile(await readEntries(source));
  checkUnpackedSize(entry.size, entry.packedSize);
  try {
    for await (const chunk of await contentOf(source, entry)) {
      checksum.add(chunk);
      if (checksum.length > entry.size) throw damagedZip('it holds more than its directory says');
      // A file that comes in one chunk is checked before any of it is used.
      if (checksum.length === entry.size && checksum.crc !== entry.crc) throw damagedZip('its CRC does not match');
      yield chunk;
    }
  } catch (error) {
    throw error instanceof InvalidDeflate ? damagedZip(`its data does not inflate (${error.message})`, error) : error;
  }
  if (checksum.length < entry.size) throw damagedZip('it holds less than its directory says');
  if (checksum.crc !== entry.crc) throw damagedZip('its CRC does not match');
}

/** The checksum of a zip's one file as its directory gives it, without inflating anything. */
export async function declaredChecksum(source: ByteSource): Promise<Checksum> {
  const { crc, size } = onlyFile(await readEntries(source));
  return Object.assign(new Checksum(), { crc, length: size });
}

async function contentOf(
  source: ByteSource,
  entry: ZipEntry,
): Promise<Iterable<Uint8Array> | AsyncIterable<Uint8Array>> {
  const start = await findData(source, entry);
  const end = start + entry.packedSize;
  if (end === start) return [];
  if (entry.method === STORED) return source.stream(start, end);
  const small = Math.max(entry.size, entry.packedSize) <= WHOLE_BYTES;
  const whole = small ? inflateWhole(await source.read(start, end), entry.size) : undefined;
  // Windows also take what the quick way declined, and show what is wrong with it.
  return whole ?? inflateWindows(source.stream(start, end));
}

function onlyFile(entries: readonly ZipEntry[]): ZipEntry {
  if (entries.some(({ name }) => /^(xl\/workbook\.(xml|bin)|content\.xml|Index\/Document\.iwa)$/.test(name))) {
    throw new FileError('is an Excel workbook or another spreadsheet, not a text file. Save it as CSV.');
  }
  const all = entries.filter(({ name, size }) => !CLUTTER.test(name) && !(size === 0 && /[/\\]$/.test(name)));
  const data = all.filter(({ name }) => !NOTES.test(name));
  const files = data.length > 0 ? data : all;
  const [file] = files;
  if (!file) throw new FileError('is a zip with no file in it. Download or make it again.');
  if (files.length > 1) {
    const names = files.slice(0, 3).map(({ name }) => JSON.stringify(name.slice(0, 60)));
    const list = `${names.join(', ')}${files.length > 3 ? ', …' : ''}`;
    throw new FileError(`is a zip of ${files.length} files (${list}), not of one. Unzip it, and give the folder.`);
  }
  if (file.encrypted) throw new FileError('is an encrypted zip. Unzip it with its password, and give the file in it.');
  if (file.method !== STORED && file.method !== DEFLATED) {
    const method = OTHER_METHODS[file.method] ?? `method ${file.method}`;
    throw new FileError(`is a zip compressed with ${method}, not Deflate. Unzip it, and give the file in it.`);
  }
  return file;
}
