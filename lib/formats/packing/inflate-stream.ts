import { pipeline, type Transform } from 'node:stream';
import type { Zlib } from 'node:zlib';
import { copiesOf } from '../../contracts/byte-source.ts';
import { codeOf, FileError } from '../../contracts/errors.ts';
import { LIMITS } from '../../contracts/limits.ts';

/** Each chunk costs a trip to zlib's thread and back, so the default of 16 KB is far too small. */
export const STREAM_OPTIONS = { chunkSize: 2 ** 20 };

/** Runs chunks through one of zlib's streams, within the limits on unpacked size. Errors are left as they are. */
export async function* inflateStream(
  packed: AsyncIterable<Uint8Array>,
  zlib: Transform & Zlib,
): AsyncGenerator<Uint8Array> {
  // A failure on either side also ends the loop below, which is where it is thrown.
  pipeline(copiesOf(packed), zlib, () => {});
  let size = 0;
  for await (const chunk of zlib as AsyncIterable<Buffer>) {
    size += chunk.length;
    checkUnpackedSize(size, zlib.bytesWritten);
    yield chunk;
  }
}

export function checkUnpackedSize(size: number, packedSize: number): void {
  const advice = 'If it is real data, unpack it and give the plain file.';
  if (size > LIMITS.unpackedBytes) {
    throw new FileError(`unpacks to more than the limit of ${LIMITS.unpackedBytes / 2 ** 30} GiB. ${advice}`);
  }
  if (size > LIMITS.unpackedFreelyBytes && size > packedSize * LIMITS.unpackedRatio) {
    throw new FileError(`unpacks to more than the limit of ${LIMITS.unpackedRatio} times its size. ${advice}`);
  }
}

/** Whether zlib found fault with the data, rather than with the machine. */
export function isZlibError(error: unknown): error is Error {
  return ['Z_DATA_ERROR', 'Z_BUF_ERROR', 'Z_NEED_DICT'].includes(String(codeOf(error)));
}
