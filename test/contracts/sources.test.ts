import { randomBytes } from 'node:crypto';
import { beforeAll, expect, test } from 'vitest';
import { describeEverywhere } from './places.ts';

const FILES = ['a.csv', 'b (1).csv', 'deep/c.csv', 'deep/d.log', 'odd[1].csv'];

const streamed = async (source, start, end) =>
  Buffer.concat(await Array.fromAsync(source.stream(start, end), (chunk) => Buffer.from(chunk)));

describeEverywhere('Sources', (place) => {
  const at = (path) => place.lake.addressOf(path);
  const put = async (path, bytes) => {
    await place.lake.write(path, [Buffer.from(bytes)]);
    return (await place.sources.find(at(path))).files[0];
  };
  beforeAll(async () => {
    for (const path of [...FILES.map((name) => `in/${name}`), 'input/other.csv']) await put(path, path);
  });

  test.each([
    ['in/a.csv', true, ['a.csv']],
    ['in/odd[1].csv', true, ['odd[1].csv']],
    ['in', false, ['a.csv', 'b (1).csv', 'deep/c.csv', 'deep/d.log', 'odd[1].csv']],
    ['in/deep/', false, ['deep/c.csv', 'deep/d.log']],
    ['in/*.csv', false, ['a.csv', 'b (1).csv', 'odd[1].csv']],
    ['in/? (1).*', false, ['b (1).csv']],
    ['in/**/*.log', false, ['deep/d.log']],
    ['in/de*', false, ['deep/c.csv', 'deep/d.log']],
    ['in/{a,z}.csv', false, ['a.csv']],
    ['in/absent.csv', false, []],
  ])('finds %s', async (path, named, names) => {
    const found = await place.sources.find(at(path));
    expect(found.named).toBe(named);
    expect(found.files.map(({ address, size }) => [address, size]).sort()).toEqual(
      names.map((name) => [at(`in/${name}`), `in/${name}`.length]),
    );
  });

  test.each([0, 10, 2 * 2 ** 20, 19 * 2 ** 20 + 1])('reads any range of a file of %i bytes', async (size) => {
    const bytes = randomBytes(size);
    const source = await place.sources.open(await put(`sizes/${size}`, bytes));
    expect(source.size).toBe(size);
    for (const [start, end] of [
      [0, size],
      [size >> 2, size >> 1],
      [size >> 1, size + 5],
      [size, size],
    ]) {
      expect(bytes.subarray(start, end).equals(await source.read(start, end))).toBe(true);
      expect(bytes.subarray(start, end).equals(await streamed(source, start, end))).toBe(true);
    }
  });

  test('calls a file that is gone missing', async () => {
    await expect(place.sources.open({ address: at('in/absent.csv') })).rejects.toMatchObject({ outcome: 'missing' });
  });

  test('refuses a file that changed since its stamp only if pinned, and one that changes while it is read', async () => {
    const size = 3 * 2 ** 20;
    const listed = await put('changing', randomBytes(size));
    expect((await put('changing', randomBytes(size))).stamp).not.toBe(listed.stamp);
    await expect(place.sources.open(listed, true)).rejects.toThrow('changed while it was being read');
    const source = await place.sources.open(listed);
    await put('changing', randomBytes(size));
    await expect(streamed(source, 0, size)).rejects.toMatchObject({ name: 'FileError', outcome: 'failed' });
  });
});
