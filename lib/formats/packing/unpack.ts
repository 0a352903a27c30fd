import { type ByteSource, sourceOfBytes } from '../../contracts/byte-source.ts';
import { FileError } from '../../contracts/errors.ts';
import { Checksum } from './checksum.ts';
import { cutGzip, gunzip } from './gzip.ts';
import { WHOLE_BYTES } from './inflate.ts';
import { foreignContent, hasBinaryHeader, type Packing, packingOf, SIGNATURE_BYTES } from './signatures.ts';
import { unzip } from './zip.ts';
import { cutZip } from './zip-directory.ts';

export { packingOf };

export interface Unpacked {
  /** Never empty ones. A chunk is lent until the next is asked for. */
  chunks: AsyncIterable<Uint8Array>;
  /** After the last chunk: the CRC-32 and length of them all, the same however they were packed. */
  checksum(): string;
}

/**
 * The text in a zip, a gzip or a plain file, told apart by content. What is wrong with the file is a `FileError`,
 * which may come after the last chunk. Errors of the source pass through.
 */
export function unpack(source: ByteSource, name: string): Unpacked {
  const checksum = new Checksum();
  return { chunks: textOf(source, name, checksum), checksum: () => checksum.toString() };
}

async function* textOf(file: ByteSource, name: string, checksum: Checksum): AsyncGenerator<Uint8Array> {
  const small = file.size <= WHOLE_BYTES;
  const head = file.size === 0 ? new Uint8Array() : await file.read(0, small ? file.size : SIGNATURE_BYTES);
  const source = small ? sourceOfBytes(head) : file;
  const packing = packingOf(head);
  if (packing === 'plain') checkPlain(head, packingByName(name));

  let checked = packing === 'plain';
  for await (const chunk of READERS[packing](source, checksum)) {
    if (chunk.length === 0) continue;
    const foreign = checked ? undefined : foreignContent(chunk);
    if (foreign) throw new FileError(`is a ${packing} that holds ${foreign.what}, not rows of text. ${foreign.advice}`);
    checked = true;
    yield chunk;
  }
}

const READERS = { zip: unzip, gzip: gunzip, plain: readPlain };

async function* readPlain(source: ByteSource, checksum: Checksum): AsyncGenerator<Uint8Array> {
  for await (const chunk of source.stream(0, source.size)) {
    checksum.add(chunk);
    yield chunk;
  }
}

/** Text under a packed name is welcome, since browsers unpack downloads and keep their names. */
function checkPlain(head: Uint8Array, named: Packing): void {
  if (named !== 'plain' && head.length === 0) {
    throw new FileError(`has 0 bytes, so it is not a ${named}. Download or copy it again.`);
  }
  if (named === 'zip' && head.length < 4 && head[0] === 0x50) throw cutZip();
  if (named === 'gzip' && head.length < 2 && head[0] === 0x1f) throw cutGzip();
  const foreign = foreignContent(head);
  const expected = named === 'plain' ? 'rows of text' : `a ${named}`;
  if (foreign) throw new FileError(`is ${foreign.what}, not ${expected}. ${foreign.advice}`);
  if (named !== 'plain' && hasBinaryHeader(head)) {
    throw new FileError(`is a damaged ${named}: its first bytes are wrong. Download or copy it again.`);
  }
}

function packingByName(name: string): Packing {
  if (/\.zip$/i.test(name)) return 'zip';
  return /\.(gz|gzip)$/i.test(name) ? 'gzip' : 'plain';
}
