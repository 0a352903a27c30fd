import { createGunzip } from 'node:zlib';
import type { ByteSource } from '../../contracts/byte-source.ts';
import { codeOf, FileError } from '../../contracts/errors.ts';
import { asBuffer } from '../bytes.ts';
import type { Checksum } from './checksum.ts';
import { inflateWhole, WHOLE_BYTES } from './inflate.ts';
import { inflateStream, isZlibError, STREAM_OPTIONS } from './inflate-stream.ts';

export function cutGzip(): FileError {
  return new FileError('is a gzip that was cut short: its end is missing. Download or copy it again.');
}

/** The bytes of all of a gzip's members, added to `checksum` and held to each member's size and CRC. */
export async function* gunzip(source: ByteSource, checksum: Checksum): AsyncGenerator<Uint8Array> {
  const whole = source.size <= WHOLE_BYTES ? inflateOnlyMember(asBuffer(await source.read(0, source.size))) : undefined;
  if (!whole) return yield* streamMembers(source, checksum);
  for (const chunk of whole.chunks) {
    checksum.add(chunk);
    if (checksum.crc !== whole.crc) throw damagedGzip('its CRC does not match');
    yield chunk;
  }
}

/** The quick way, for the usual small gzip: one member, with at most a name in its header (RFC 1952). */
function inflateOnlyMember(file: Buffer): { chunks: Iterable<Uint8Array>; crc: number } | undefined {
  const [deflate, named, headerBytes] = [8, 8, 10];
  const trailer = file.length - 8;
  if (trailer <= headerBytes || file[2] !== deflate || (file[3] !== 0 && file[3] !== named)) return undefined;
  const start = file[3] === named ? file.indexOf(0, headerBytes) + 1 : headerBytes;
  const size = file.readUInt32LE(trailer + 4);
  const chunks = start > 0 && size <= WHOLE_BYTES ? inflateWhole(file.subarray(start, trailer), size) : undefined;
  return chunks && { chunks, crc: file.readUInt32LE(trailer) };
}

async function* streamMembers(source: ByteSource, checksum: Checksum): AsyncGenerator<Uint8Array> {
  const zlib = createGunzip(STREAM_OPTIONS);
  try {
    for await (const chunk of inflateStream(source.stream(0, source.size), zlib)) {
      checksum.add(chunk);
      yield chunk;
    }
  } catch (error) {
    if (!isZlibError(error)) throw error;
    throw codeOf(error) === 'Z_BUF_ERROR' ? cutGzip() : damagedGzip(error.message, error);
  }
  // Node takes a zero after a member for padding and stops there, whatever follows.
  if (zlib.bytesWritten >= source.size) return;
  for await (const rest of source.stream(zlib.bytesWritten, source.size)) {
    if (rest.some((byte) => byte !== 0)) throw damagedGzip('other data follows its end');
  }
}

function damagedGzip(detail: string, cause?: unknown): FileError {
  return new FileError(`is a damaged gzip: ${detail}. Download or copy it again.`, { cause });
}
