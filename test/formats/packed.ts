import { crc32, deflateRawSync } from 'node:zlib';
import { sourceOfBytes } from '../../lib/contracts/byte-source.ts';
import { seededRandom } from '../../lib/contracts/sample.ts';
import { unpack } from '../../lib/formats/packing/unpack.ts';

/** Rows with near and far repeats, runs and rare letters, so that deflate uses codes of every length. */
export function rowsOfText(seed, size) {
  const random = seededRandom(seed);
  const below = (limit) => Math.floor(random() * limit);
  const bytes = Buffer.alloc(size);
  for (let at = 0; at < size; ) {
    const distance = 1 + below(2 ** below(16));
    if (random() < 0.3 && distance <= at) {
      for (let left = 3 + below(2 ** below(10)); left > 0 && at < size; left--, at++) bytes[at] = bytes[at - distance];
    } else bytes[at++] = random() < 0.05 ? 10 : 97 + Math.floor(-4 * Math.log(1 - random()));
  }
  return bytes;
}

/** A few bytes flipped, zeroed, dropped or added, or the end cut off. */
export function mutated(original, random) {
  const below = (limit) => Math.floor(random() * limit);
  const bytes = [...original];
  for (let edits = 1 + below(2); edits > 0; edits--) {
    const at = below(bytes.length);
    const kind = below(10);
    if (kind < 5) bytes[at] ^= 1 << below(8);
    else if (kind < 7) bytes.fill(kind === 5 ? 0 : 255, at, at + 1 + below(4));
    else if (kind < 9) bytes.splice(at, below(3), ...(kind === 7 ? [below(256)] : []));
    else bytes.length = at;
  }
  return Buffer.from(bytes);
}

export async function unpacked(file, name = 'rows') {
  const { chunks, checksum } = unpack(file instanceof Uint8Array ? sourceOfBytes(file) : file, name);
  const copies = [];
  for await (const chunk of chunks) copies.push(Buffer.from(chunk));
  return { bytes: Buffer.concat(copies), chunks: copies, checksum: checksum() };
}

function record(layout, ...values) {
  const fields = [...layout].map(Number).map((width, index) => {
    const field = Buffer.alloc(8);
    field.writeBigUInt64LE(BigInt(values[index] ?? 0));
    return field.subarray(0, width);
  });
  return Buffer.concat(fields);
}

/** A zip in any of the forms that tools write. A member may state another `size`, `method` or `flags` than is true. */
export function zipWith(members, { zip64 = false, descriptors = false, comment = '' } = {}) {
  let body = Buffer.alloc(0);
  let directory = Buffer.alloc(0);
  for (const {
    name,
    bytes = Buffer.alloc(0),
    method = 8,
    flags = descriptors ? 8 : 0,
    size = bytes.length,
  } of members) {
    const path = Buffer.from(name);
    const packed = method === 8 ? deflateRawSync(bytes) : bytes;
    const sizes = record('444', crc32(bytes), zip64 ? 0xffffffff : packed.length, zip64 ? 0xffffffff : size);
    const times = record('2214', 0x5455, 5);
    const extra = Buffer.concat([times, ...(zip64 ? [record('22888', 1, 24, size, packed.length, body.length)] : [])]);
    const entry = [record('422224', 0x02014b50, 45, 45, flags, method), sizes];
    const place = record('2222244', path.length, extra.length, 0, 0, 0, 0, zip64 ? 0xffffffff : body.length);
    directory = Buffer.concat([directory, ...entry, place, path, extra]);
    const header = [record('42224', 0x04034b50, 45, flags, method), descriptors ? record('444') : sizes];
    const after = descriptors ? [record('4', 0x08074b50), sizes] : [];
    body = Buffer.concat([body, ...header, record('22', path.length, times.length), path, times, packed, ...after]);
  }
  const count = members.length;
  const wideEnd = [
    record('4822448888', 0x06064b50, 44, 45, 45, 0, 0, count, count, directory.length, body.length),
    record('4484', 0x07064b50, 0, body.length + directory.length, 1),
  ];
  const start = zip64 ? 0xffffffff : body.length;
  const end = record('42222442', 0x06054b50, 0, 0, count, count, directory.length, start, comment.length);
  return Buffer.concat([body, directory, ...(zip64 ? wideEnd : []), end, Buffer.from(comment)]);
}
