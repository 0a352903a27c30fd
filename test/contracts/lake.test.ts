import { randomBytes } from 'node:crypto';
import { expect, test } from 'vitest';
import { folderLake } from '../../lib/local/folder-lake.ts';
import { scratch } from '../support/cli.ts';
import { describeEverywhere } from './places.ts';

const chunks = (...texts) => texts.map((text) => Buffer.from(text));
const textOf = (bytes) => bytes && Buffer.from(bytes).toString();

describeEverywhere('Lake', (place) => {
  test('reads back what was written, whole or by range', async () => {
    const { lake } = place;
    await lake.write('read/a b+c%20ü&<.txt', chunks('one ', '', 'two'));
    expect(textOf(await lake.read('read/a b+c%20ü&<.txt'))).toBe('one two');
    expect(textOf(await lake.read('read/a b+c%20ü&<.txt', { start: 1, end: 5 }))).toBe('ne t');
    expect(textOf(await lake.read('read/a b+c%20ü&<.txt', { start: 4, end: 99 }))).toBe('two');
    expect(textOf(await lake.read('read/a b+c%20ü&<.txt', { start: 50, end: 99 }))).toBe('');
    expect(await lake.list('read/')).toEqual([await lake.stat('read/a b+c%20ü&<.txt')]);
  });

  test('tells an empty object from an absent one', async () => {
    const { lake } = place;
    await lake.write('empty/none', []);
    await lake.write('empty/blanks', chunks('', ''));
    expect((await lake.list('empty/')).map(({ size }) => size)).toEqual([0, 0]);
    expect(await lake.read('empty/none')).toHaveLength(0);
    expect(await lake.read('empty/absent')).toBeUndefined();
    expect(await lake.stat('empty/absent')).toBeUndefined();
    expect(await lake.stat('empty')).toBeUndefined();
  });

  test('lists only what lies under the prefix, by path', async () => {
    const { lake } = place;
    for (const path of ['list/b/1', 'list/a', 'list/B', 'list/b-1', 'lists/a']) await lake.write(path, chunks('x'));
    expect((await lake.list('list/')).map(({ path }) => path)).toEqual(['list/B', 'list/a', 'list/b-1', 'list/b/1']);
    expect(await lake.list('nothing/')).toEqual([]);
  });

  test('removes any number of objects, absent ones too', async () => {
    const { lake } = place;
    const paths = Array.from({ length: 1010 }, (_, index) => `many/${index}`);
    for (const path of [paths[0], paths[1009], 'many/kept']) await lake.write(path, []);
    await lake.remove(paths);
    await lake.remove([]);
    expect((await lake.list('many/')).map(({ path }) => path)).toEqual(['many/kept']);
  });

  test.each([
    ['small', () => chunks(randomBytes(8).toString('hex'))],
    ['multipart', () => [randomBytes(3 * 2 ** 20), randomBytes(3 * 2 ** 20)]],
  ])('replaces a %s object only at the version given', async (size, content) => {
    const { lake } = place;
    const path = `replace/${size}`;
    expect(await lake.replace(path, content(), undefined)).toBe(true);
    const { version } = await lake.stat(path);
    expect(await lake.replace(path, content(), undefined)).toBe(false);

    const winner = content();
    expect(await lake.replace(path, winner, version)).toBe(true);
    expect(await lake.replace(path, content(), version)).toBe(false);
    expect(Buffer.concat(winner).equals(await lake.read(path))).toBe(true);

    const last = await lake.stat(path);
    await lake.remove([path]);
    expect(await lake.replace(path, content(), last.version)).toBe(false);
    expect(await lake.stat(path)).toBeUndefined();
  });

  test('removes an object only at the version given', async () => {
    const { lake } = place;
    await lake.write('remove/a', chunks('old'));
    const old = await lake.stat('remove/a');
    await lake.write('remove/a', chunks('newer'));
    expect(await lake.replace('remove/a', undefined, old.version)).toBe(false);
    expect(await lake.replace('remove/a', undefined, undefined)).toBe(false);
    const { version } = await lake.stat('remove/a');
    expect(await lake.replace('remove/a', undefined, version)).toBe(true);
    expect(await lake.replace('remove/a', undefined, version)).toBe(false);
    expect(await lake.replace('remove/a', undefined, undefined)).toBe(true);
  });

  test('lets one of many racing writers win', async () => {
    const { lake } = place;
    const won = await Promise.all([...'abcdef'].map((text) => lake.replace('race', chunks(text), undefined)));
    expect(won.filter(Boolean)).toHaveLength(1);
    expect(textOf(await lake.read('race'))).toBe('abcdef'[won.indexOf(true)]);
  });
});

test('a folder links an object only at the version given, and keeps it when its source changes', async () => {
  const lake = folderLake(scratch());
  await lake.write('source', chunks('first'));
  expect(await lake.link('absent', 'a', undefined)).toBe(false);
  expect(await lake.link('source', 'a', undefined)).toBe(true);
  expect(await lake.link('source', 'a', undefined)).toBe(false);
  expect(await lake.link('source', 'a', (await lake.stat('a')).version)).toBe(true);
  await lake.write('source', chunks('second'));
  await lake.remove(['source']);
  expect(textOf(await lake.read('a'))).toBe('first');
});
