import { crc32, deflateRawSync } from 'node:zlib';

/** A zip with one deflated member and a fixed date, laid out as GDELT's are. For samples and tests. */
export function zipOf(name: string, bytes: Uint8Array): Uint8Array {
  const path = Buffer.from(name);
  const packed = deflateRawSync(bytes);
  const [version, utf8Names, deflate, midnight, firstDayOf1980] = [20, 0x800, 8, 0, 0x21];
  const member = Buffer.concat([
    fields(2, version, utf8Names, deflate, midnight, firstDayOf1980),
    fields(4, crc32(bytes), packed.length, bytes.length),
    fields(2, path.length, 0),
  ]);
  const body = Buffer.concat([fields(4, 0x04034b50), member, path, packed]);
  // No comment and no attributes, at offset 0 of disk 0.
  const directory = Buffer.concat([fields(4, 0x02014b50), fields(2, version), member, Buffer.alloc(14), path]);
  const end = [fields(4, 0x06054b50), fields(2, 0, 0, 1, 1), fields(4, directory.length, body.length), fields(2, 0)];
  return Buffer.concat([body, directory, ...end]);
}

function fields(width: number, ...values: number[]): Buffer {
  const bytes = Buffer.alloc(width * values.length);
  for (const [index, value] of values.entries()) bytes.writeUIntLE(value, index * width, width);
  return bytes;
}
