import { readdirSync, readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { sourceOfBytes } from '../../lib/contracts/byte-source.ts';
import { FileError } from '../../lib/contracts/errors.ts';
import { LIMITS } from '../../lib/contracts/limits.ts';
import { seededRandom } from '../../lib/contracts/sample.ts';
import { WHOLE_BYTES } from '../../lib/formats/packing/inflate.ts';
import { unpack } from '../../lib/formats/packing/unpack.ts';
import { zipOf } from '../../lib/formats/packing/zip-writer.ts';
import { describeRealData, realPath } from '../support/real-data.ts';
import { mutated, rowsOfText, unpacked, zipWith } from './packed.ts';

const text = rowsOfText(1, 2000);
const member = { name: 'rows.csv', bytes: text };
const join = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part, 'latin1')));
const halves = [gzipSync(text.subarray(0, 700)), gzipSync(text.subarray(700))];

const FORMS = {
  'a zip': zipOf('rows.csv', text),
  'a stored zip': zipWith([{ ...member, method: 0 }]),
  'a zip with data descriptors and a comment': zipWith([member], { descriptors: true, comment: 'made by a pipe' }),
  'a zip64': zipWith([member], { zip64: true }),
  'a folder zipped by Finder': zipWith([
    { name: 'día/', method: 0 },
    { name: 'día/.DS_Store', bytes: Buffer.from('Bud1') },
    { ...member, name: 'día/rows.csv' },
    { name: '__MACOSX/día/._rows.csv', bytes: Buffer.from('Mac OS X') },
  ]),
  'a zip whose member names a path outside': zipWith([{ ...member, name: '../../rows.csv' }]),
  'a gzip': gzipSync(text),
  'a gzip with a name': join('\x1f\x8b\x08\x08\0\0\0\0\0\x03rows.csv\0', gzipSync(text).subarray(10)),
  'a gzip of several members': join(...halves, gzipSync('')),
  'a gzip padded with zeros': join(gzipSync(text), Buffer.alloc(512)),
};

describe('small files', () => {
  test('a README beside the data is passed over, and never read in its place when the directory is damaged', async () => {
    const file = zipWith([{ name: 'README.txt', bytes: Buffer.from('Rows.') }, member]);
    expect((await unpacked(file, 'rows.zip')).bytes).toEqual(text);
    const firstExtraLength = file.indexOf('PK\x01\x02') + 30;
    file.writeUInt16LE(512, firstExtraLength);
    await expect(unpacked(file, 'rows.zip')).rejects.toThrow('its directory lacks a file');
  });

  test.each(Object.entries(FORMS))('%s gives the bytes and checksum of the plain file', async (_, file) => {
    const [packed, plain] = [await unpacked(file, 'rows.csv'), await unpacked(text, 'rows.zip')];
    expect([packed.bytes, plain.bytes]).toEqual([text, text]);
    expect(packed.checksum).toBe(plain.checksum);
  });

  test('an empty member, gzip or plain file gives no chunks', async () => {
    const nothing = Buffer.alloc(0);
    for (const file of [zipOf('a', nothing), zipWith([{ name: 'a', method: 0 }]), gzipSync(nothing), nothing]) {
      expect(await unpacked(file)).toMatchObject({ chunks: [], checksum: '00000000-0' });
    }
  });

  test('a chunk stays intact while other files are unpacked', async () => {
    const held = unpack(sourceOfBytes(zipOf('a', text)), 'a').chunks[Symbol.asyncIterator]();
    const { value } = await held.next();
    await unpacked(zipOf('b', rowsOfText(2, 500_000)));
    expect(Buffer.from(value)).toEqual(text);
  });

  test.each([
    ['UTF-16 with no mark', Buffer.from('имя;город\nАнна;Москва, Тверская 12\n', 'utf16le')],
    ['UTF-16 with a mark', Buffer.from('\ufeffимя\nАнна\n', 'utf16le')],
    ['a log with colours and zeros', join('\x1b[31mERROR\x1b[0m lost\n', Buffer.alloc(301), 'INFO back\n')],
    ['a header in angle brackets', join('<html_id>,<head>\n1,2\n')],
    ['a header that starts like Parquet', join('PAR1,PAR2\n1,2\n')],
  ])('%s is text', async (_, file) => {
    expect((await unpacked(file)).bytes).toEqual(file);
  });
});

describe('files that are refused', () => {
  const tar = join('rows.csv'.padEnd(257, '\0'), 'ustar\0', Buffer.alloc(249), text);
  test.each([
    ['a.zip', '', /^has 0 bytes, so it is not a zip/],
    ['a.GZ', '', /^has 0 bytes, so it is not a gzip/],
    ['a.zip', '\n<!DOCTYPE html><title>404</title>', /^is an HTML page, not a zip/],
    ['a.csv', '\xef\xbb\xbf<HTML lang="en">', /^is an HTML page, not rows of text/],
    ['a.zip', '<?xml version="1.0"?><Error><Code>NoSuchKey</Code></Error>', /^is an XML page/],
    ['a.gz', gzipSync('<html>Bad gateway</html>'), /^is a gzip that holds an HTML page/],
    ['a.zip', 'version https://git-lfs.github.com/spec/v1\n', /git lfs pull/],
    ['a.zip', 'PK', /cut short/],
    ['a.zip', FORMS['a zip'].subarray(0, -1), /^is a zip that was cut short/],
    ['a.gz', FORMS['a gzip'].subarray(0, -1), /^is a gzip that was cut short/],
    ['a.gz', join(halves[0], '\0', halves[1]), /other data follows its end/],
    ['a.zip', join(FORMS['a zip'], FORMS['a zip']), /^is a damaged zip/],
    ['a.zip', Buffer.from(FORMS['a stored zip']).fill('?', 100, 101), /CRC does not match/],
    ['a.zip', zipWith([{ ...member, size: 1999 }]), /holds more than/],
    ['a.zip', zipWith([{ ...member, size: 2001 }]), /holds less than/],
    ['a.zip', zipWith([]), /no file in it/],
    ['a.zip', zipWith([member, { name: 'b.csv' }]), /^is a zip of 2 files \("rows.csv", "b.csv"\)/],
    ['a.zip', zipWith([{ ...member, flags: 1 }]), /encrypted/],
    ['a.zip', zipWith([{ ...member, method: 9 }]), /compressed with Deflate64/],
    ['a.csv', zipWith([{ name: '[Content_Types].xml' }, { name: 'xl/workbook.xml' }]), /Excel.*Save it as CSV/],
    ['a.zip', zipOf('a.gz', FORMS['a gzip']), /^is a zip that holds a gzip file/],
    ['a.tar', tar, /^is a tar archive/],
    ['a.tgz', gzipSync(tar), /^is a gzip that holds a tar archive/],
    ['a', 'BZh91AY&SY', /bzip2/],
    ['a', '\x28\xb5\x2f\xfd', /Zstandard/],
    ['a', '\xfd7zXZ\0', /xz/],
    ['a', 'PAR1\x15\x04\x15', /Parquet/],
    ['a', '\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1', /Excel/],
    ['a', FORMS['a gzip'].subarray(2), /^is binary data/],
  ])('%s, case %#, with its cause', async (name, file, cause) => {
    const error = await unpacked(join(file), name).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(FileError);
    expect(error.message).toMatch(cause);
  });

  test('a zip that declares too much is refused before it is inflated', async () => {
    const declaring = (size) => unpacked(zipWith([{ ...member, size }], { zip64: true }));
    await expect(declaring(2 ** 30)).rejects.toThrow(/limit of 250 times its size/);
    await expect(declaring(2 ** 50)).rejects.toThrow(/limit of 200 GiB/);
  });

  test('a gzip that would unpack to 16 GB is refused soon after the free allowance', async () => {
    const file = Buffer.concat(Array(1000).fill(gzipSync(Buffer.alloc(2 ** 24, 'a'))));
    let size = 0;
    const reading = async () => {
      for await (const chunk of unpack(sourceOfBytes(file), 'a.gz').chunks) size += chunk.length;
    };
    await expect(reading()).rejects.toThrow(/limit of 250 times its size/);
    expect(size).toBeLessThanOrEqual(LIMITS.unpackedFreelyBytes);
  });

  const mutable = Object.entries(FORMS).filter(([form]) => !/several|Finder/.test(form));
  test.each(mutable)('%s with random damage gives the right bytes or a FileError', async (form, intact) => {
    const random = seededRandom(intact.length);
    let refused = 0;
    for (let round = 0; round < 1000; round++) {
      const file = mutated(intact, random);
      const outcome = await unpacked(file, /gzip/.test(form) ? 'a.gz' : 'a.zip').catch((error) => error);
      if (outcome instanceof FileError) refused++;
      else expect(outcome.bytes?.equals(text), `${outcome.stack} ${file.toString('hex')}`).toBe(true);
    }
    expect(refused).toBeGreaterThan(500);
  });
});

describe('big files', () => {
  const big = Buffer.concat(Array(10).fill(rowsOfText(4, WHOLE_BYTES / 8)));
  const files = {
    plain: big,
    gzip: gzipSync(big, { level: 0 }),
    zip: zipOf('a', big),
    'stored zip': zipWith([{ name: 'a', bytes: big, method: 0 }]),
  };

  /** Lends one buffer again and again, and can fail part of the way. */
  function lendingSource(file, failure?) {
    const source = { ...sourceOfBytes(file), open: 0, stream };
    async function* stream(start, end) {
      const lent = Buffer.alloc(100_000);
      source.open++;
      try {
        for (let at = start; at < end; at += lent.length) {
          if (failure && at > end / 2) throw failure;
          yield lent.subarray(0, file.copy(lent, 0, at, end));
        }
      } finally {
        source.open--;
      }
    }
    return source;
  }

  test.each(Object.keys(files))('a %s file comes in bounded chunks', async (form) => {
    const { bytes, chunks, checksum } = await unpacked(lendingSource(files[form]));
    expect(bytes.equals(big)).toBe(true);
    expect(Math.max(...chunks.map(({ length }) => length))).toBeLessThan(WHOLE_BYTES / 2);
    expect(checksum).toBe((await unpacked(big)).checksum);
  });

  test.each(['plain', 'gzip', 'stored zip'])('a broken connection under a %s file passes through', async (form) => {
    const failure = new Error('socket hang up');
    await expect(unpacked(lendingSource(files[form], failure))).rejects.toBe(failure);
  });

  test.each(['gzip', 'zip', 'stored zip'])('one wrong byte in a %s file is found', async (form) => {
    const file = Buffer.from(files[form]);
    file[file.length >> 1] ^= 1;
    await expect(unpacked(lendingSource(file))).rejects.toThrow(/^is a damaged/);
  });

  test('a reader that stops early closes the source', async () => {
    const source = lendingSource(files.gzip);
    for await (const _ of unpack(source, 'a.gz').chunks) break;
    await expect.poll(() => source.open).toBe(0);
  });
});

describeRealData("GDELT's own zips", () => {
  test('each unpacks to rows that match its CRC', async () => {
    const names = readdirSync(realPath('data/gdelt')).filter((name) => name.endsWith('.zip'));
    expect(names.length).toBeGreaterThan(0);
    for (const name of names) {
      const file = readFileSync(realPath(`data/gdelt/${name}`));
      const { bytes, checksum } = await unpacked(file, name);
      expect(bytes.toString('latin1', 0, 20)).toMatch(/^\d+\t\d{8}/);
      expect(Number.parseInt(checksum, 16)).toBe(file.readUInt32LE(14));
    }
  });
});
