import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { type ByteSource, sourceOfBytes } from '../contracts/byte-source.ts';
import { FileError } from '../contracts/errors.ts';
import type { SourceFile, Sources } from '../contracts/ports.ts';
import { diskFault, findOnDisk, stampOf } from './disk-search.ts';

/** A file up to this size is read as it is opened. A bigger one is streamed in chunks of this size. */
const CHUNK_BYTES = 2 ** 20;

/** The last released buffer. A new one for each file makes V8 collect its whole heap five times as often. */
let spare: Buffer | undefined;

/** Users' files on this machine. The calls are synchronous, since handing small reads to other threads costs more. */
export function diskSources(): Sources {
  return { find: findOnDisk, open: async (file, pinned) => openFile(file, pinned) };
}

function openFile({ address, stamp: listed }: SourceFile, pinned = false): ByteSource {
  return withFile(address, (descriptor) => {
    const stats = fstatSync(descriptor);
    const { size } = stats;
    const stamp = stampOf(stats);
    if (pinned && listed !== undefined && listed !== stamp) throw changed();
    const { take, release } = borrowing();
    if (size <= CHUNK_BYTES) return { ...sourceOfBytes(readInto(take(size), descriptor, stamp, 0)), release };

    // Each read opens the file again, so that a source which is dropped half-way holds no descriptor.
    const fill = (bytes: Buffer, start: number) => withFile(address, (again) => readInto(bytes, again, stamp, start));
    return {
      size,
      release,
      async read(start, end) {
        const length = Math.max(0, Math.min(end, size) - start);
        return fill(length > CHUNK_BYTES ? take(length) : Buffer.allocUnsafe(length), start);
      },
      async *stream(start, end) {
        const lent = take(CHUNK_BYTES);
        const stop = Math.min(end, size);
        for (let at = start; at < stop; at += CHUNK_BYTES) yield fill(lent.subarray(0, stop - at), at);
      },
    };
  });
}

/** Memory for one source. `release` leaves the last that it took to the next source. */
function borrowing(): { take(length: number): Buffer; release(): void } {
  let taken: Buffer | undefined;
  return {
    take(length) {
      // With room to spare, since a feed's files are of nearly one size.
      taken = spare && spare.length >= length ? spare : Buffer.allocUnsafe(length + (length >> 2));
      spare = undefined;
      return taken.subarray(0, length);
    },
    release() {
      spare = taken ?? spare;
    },
  };
}

function withFile<T>(path: string, use: (descriptor: number) => T): T {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, 'r');
    return use(descriptor);
  } catch (error) {
    throw diskFault(error);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

function readInto(bytes: Buffer, descriptor: number, stamp: string, start: number): Uint8Array {
  for (let filled = 0; filled < bytes.length; ) {
    const count = readSync(descriptor, bytes, filled, bytes.length - filled, start + filled);
    if (count === 0) throw changed();
    filled += count;
  }
  if (stampOf(fstatSync(descriptor)) !== stamp) throw changed();
  return bytes;
}

function changed(): FileError {
  return new FileError('changed while it was being read. Run again when nothing is writing to it.');
}
