import { constants, crc32, deflateRawSync, inflateRawSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { seededRandom } from '../../lib/contracts/sample.ts';
import { Checksum } from '../../lib/formats/packing/checksum.ts';
import { inflateWhole, inflateWindows } from '../../lib/formats/packing/inflate.ts';
import { mutated, rowsOfText } from './packed.ts';

const settings = fc.record({
  level: fc.nat(9),
  memLevel: fc.integer({ min: 1, max: 9 }),
  windowBits: fc.integer({ min: 9, max: 15 }),
  strategy: fc.constantFrom(0, 0, constants.Z_FILTERED, constants.Z_HUFFMAN_ONLY, constants.Z_RLE, constants.Z_FIXED),
});

function byKernel(packed, size) {
  const chunks = inflateWhole(packed, size);
  return chunks && Buffer.concat(Array.from(chunks, (chunk) => Buffer.from(chunk)));
}

function byZlib(packed) {
  try {
    const { buffer, engine } = inflateRawSync(packed, { info: true });
    return engine.bytesWritten === packed.length ? buffer : undefined;
  } catch {
    return undefined;
  }
}

test('the kernel inflates whatever zlib deflates, and only to its true size', () => {
  const text = fc.tuple(fc.nat(), fc.oneof(fc.nat(300), fc.nat(300_000))).map(([seed, size]) => rowsOfText(seed, size));
  const contents = fc.oneof(text, fc.uint8Array({ maxLength: 3000, size: 'max' }));
  const property = fc.property(contents, settings, (bytes, options) => {
    const packed = deflateRawSync(bytes, options);
    expect(byKernel(packed, bytes.length)?.equals(bytes)).toBe(true);
    expect(byKernel(packed, bytes.length + 1)).toBeUndefined();
    if (bytes.length > 0) expect(byKernel(packed, bytes.length >> 1)).toBeUndefined();
  });
  fc.assert(property, { seed: 1, numRuns: 400 });
});

test('the kernel and zlib agree on which damaged streams are valid, and on what they hold', () => {
  const random = seededRandom(2);
  const outcomes = { valid: 0, invalid: 0 };
  for (const [seed, options] of fc.sample(settings, { seed: 2, numRuns: 200 }).entries()) {
    const bytes = rowsOfText(seed, Math.floor(random() * 3000));
    const intact = deflateRawSync(bytes, options);
    for (let round = 0; round < 100; round++) {
      const packed = mutated(intact, random);
      const expected = byZlib(packed);
      const found = byKernel(packed, expected?.length ?? bytes.length);
      expect(expected ? found?.equals(expected) : found === undefined, packed.toString('hex')).toBe(true);
      outcomes[expected ? 'valid' : 'invalid']++;
    }
  }
  expect(Math.min(outcomes.valid, outcomes.invalid)).toBeGreaterThan(2000);
});

async function byWindows(packed, window, cut = 50_000) {
  const chunks = Array.from({ length: Math.ceil(packed.length / cut) }, (_, at) =>
    packed.subarray(at * cut, (at + 1) * cut),
  );
  return Buffer.concat(await Array.fromAsync(inflateWindows(chunks, window), (chunk) => Buffer.from(chunk)));
}

test('a window at a time, the kernel inflates the same bytes, and refuses a stream that is cut', async () => {
  const bytes = rowsOfText(4, 700_000);
  const sizes = fc.integer({ min: 300, max: 200_000 });
  const property = fc.asyncProperty(
    settings,
    fc.nat(bytes.length),
    sizes,
    sizes,
    async (options, less, window, cut) => {
      const content = bytes.subarray(less);
      const packed = deflateRawSync(content, options);
      expect((await byWindows(packed, window, cut)).equals(content)).toBe(true);
      await expect(byWindows(packed.subarray(0, -1 - (less % packed.length)), window, cut)).rejects.toThrow(
        'cut short',
      );
    },
  );
  await fc.assert(property, { seed: 4, numRuns: 60 });
});

test('the checksum is the CRC-32 and length of all chunks, wherever they are cut', () => {
  const bytes = rowsOfText(3, 400_000);
  const property = fc.property(fc.array(fc.oneof(fc.nat(100_000), fc.nat(40)), { maxLength: 4 }), (lengths) => {
    const checksum = new Checksum();
    for (const length of lengths) checksum.add(bytes.subarray(checksum.length, checksum.length + length));
    checksum.add(new Uint8Array());
    const total = lengths.reduce((sum, length) => sum + length, 0);
    expect({ ...checksum }).toEqual({ crc: crc32(bytes.subarray(0, total)), length: total });
  });
  fc.assert(property, { seed: 3, numRuns: 500 });
});
