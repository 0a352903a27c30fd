import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import {
  appendFileSync,
  existsSync,
  readdirSync,
  rmSync,
  statSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { basename, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { openUnpacked } from '../../lib/intake/open.ts';
import { collectWithin } from '../../lib/intake/size-limit.ts';
import { diskSources } from '../../lib/local/disk-sources.ts';
import { folderOf, list, namesIn, servicesFor, slotFile } from './harness.ts';

const sources = diskSources();
const found = async (folder, path = '') => namesIn(await sources.find(join(folder, path)), folder);

describe('finding files on a disk', () => {
  it('searches a folder through, and says how it reached each file', async () => {
    const folder = folderOf({ 'a.log': '', 'x/y/b.log': '', '.git/d/e.log': '', '_v2/f.log': '' });
    symlinkSync('_v2', join(folder, 'current'));
    const { files } = await sources.find(folder);
    expect(files.map(({ below, address }) => below + basename(address)).sort()).toEqual([
      '.git/d/e.log',
      'a.log',
      'current/f.log',
      'x/y/b.log',
    ]);
  });

  it('finds a file once, whatever links and loops lead to it', async () => {
    const folder = folderOf({ 'logs/a.log': '', 'elsewhere/b.log': '' });
    const links = { up: '.', self: 'self', more: '../elsewhere', again: '../elsewhere', 'latest.log': 'a.log' };
    for (const [name, target] of Object.entries(links)) symlinkSync(target, join(folder, 'logs', name));
    expect(await found(folder, 'logs')).toEqual(['elsewhere/b.log', 'logs/a.log', 'logs/self']);
    expect(await found(folder, 'logs/up/up/a.log')).toEqual(['logs/a.log']);
  });

  it('matches globs, also below odd folder names, and searches the folders that they match', async () => {
    const folder = folderOf({
      'a (1)/x (2).csv': '',
      'a (1)/y.txt': '',
      '2024-1/d/z.csv': '',
      'b[1].csv': '',
      'b1.csv': '',
    });
    expect(await found(folder, 'a (1)/*.csv')).toEqual(['a (1)/x (2).csv']);
    expect(await found(folder, '*/* (2).csv')).toEqual(['a (1)/x (2).csv']);
    expect(await found(folder, '2024-*')).toEqual(['2024-1/d/z.csv']);
    expect(await found(folder, '**/{y,z}.*')).toEqual(['2024-1/d/z.csv', 'a (1)/y.txt']);
    expect(await found(folder, 'b[1].csv')).toEqual(['b[1].csv']);
    expect(await found(folder, 'b[0-9].csv')).toEqual(['b1.csv']);
    expect(await found(folder, 'none/*.csv')).toEqual([]);
  });

  it.skipIf(process.platform === 'win32')('refuses a pipe by name, and passes over one in a folder', async () => {
    const folder = folderOf({ 'a.log': '' });
    execFileSync('mkfifo', [join(folder, 'pipe.log')]);
    await expect(found(folder, 'pipe.log')).rejects.toThrow('is a pipe');
    expect(await found(folder)).toEqual(['a.log']);
  });

  it('gives a new stamp to new content of the same size and modification time', async () => {
    const path = join(folderOf({ 'a.log': 'one' }), 'a.log');
    const stamp = async () => (await sources.find(path)).files[0].stamp;
    utimesSync(path, 1, 1);
    const before = await stamp();
    expect(await stamp()).toBe(before);
    await sleep(20);
    writeFileSync(path, 'two');
    utimesSync(path, 1, 1);
    expect(statSync(path).mtimeMs).toBe(1000);
    expect(await stamp()).not.toBe(before);
  });
});

describe('reading files on a disk', () => {
  const bytes = randomBytes(2.5 * 2 ** 20);
  const bigFile = async () => (await sources.find(join(folderOf({ big: bytes }), 'big'))).files[0];

  it('streams any range of a big file', async () => {
    const source = await sources.open(await bigFile());
    const read = await collectWithin('downloadBytes', source.stream(7, source.size - 1));
    expect(read.equals(bytes.subarray(7, -1))).toBe(true);
  });

  it('keeps the bytes of a small file until it is released', async () => {
    const { files } = await sources.find(folderOf({ a: 'the first', b: 'second', c: 'third' }));
    const open = (name) => sources.open(files.find(({ address }) => address.endsWith(name)));
    (await open('a')).release();
    const held = [await open('b'), await open('c')];
    expect((await Promise.all(held.map((source) => source.read(0, 99)))).map(String)).toEqual(['second', 'third']);
  });

  it('notices a file that changes or goes while it is read, or since it was listed', async () => {
    const file = await bigFile();
    const source = await sources.open(file);
    appendFileSync(file.address, 'more');
    await expect(source.read(0, 10)).rejects.toThrow('changed while');
    await expect(sources.open(file, true)).rejects.toThrow('changed while');
    expect((await sources.open(file)).size).toBe(bytes.length + 4);
    rmSync(file.address);
    await expect(source.read(0, 10)).rejects.toMatchObject({ outcome: 'missing' });
  });

  it('gives no stamp to a file that was replaced after it was listed', async () => {
    const file = await bigFile();
    expect((await openUnpacked(file, servicesFor())).stamp).toBe(file.stamp);
    writeFileSync(file.address, 'new');
    const { source, stamp } = await openUnpacked(file, servicesFor());
    expect([source.size, stamp]).toEqual([3, undefined]);
  });

  it.runIf(existsSync('/proc/self/fd'))('holds no descriptor for a stream that is dropped', async () => {
    const file = await bigFile();
    const before = readdirSync('/proc/self/fd').length;
    for (let times = 0; times < 20; times++) await (await sources.open(file)).stream(0, file.size).next();
    expect(readdirSync('/proc/self/fd').length).toBeLessThanOrEqual(before);
  });
});

describe('the files of a run', () => {
  const [first, second, translated] = [
    slotFile('20240301000000'),
    slotFile('20240302000000'),
    slotFile('20240302000000', { kind: 'translation.export' }),
  ];
  const all = Object.fromEntries([first, second, translated].map(({ name, bytes }) => [name, bytes]));
  const plainName = first.name.replace('.zip', '');

  it.each([
    [{ from: '2024-03-02' }, [second, translated]],
    [{ to: '2024-03-01' }, [first]],
    [{ from: '2024-03', to: '2024-03', feed: 'english' }, [first, second]],
    [{ feed: 'translation' }, [translated]],
  ])('are filtered by %j', async (filter, kept) => {
    const folder = folderOf({ ...all, 'README.md': '', '20240301000000.gkg.csv.zip': '' });
    const listing = await list({ inputs: [folder], ...filter });
    expect(namesIn(listing, folder)).toEqual(kept.map(({ name }) => name));
    expect(listing.asked).toEqual([]);
  });

  it('include as missing whatever was named and is not there', async () => {
    const folder = folderOf(all);
    const names = ['20240305000000.export.CSV.zip', 'list.txt', 'nothing/*.zip', 'typo'];
    const inputs = [...names, '20240305000000.gkg.csv.zip'].map((name) => join(folder, name));
    expect(namesIn(await list({ inputs }), folder)).toEqual(names.map((name) => `${name} missing`));
  });

  it.each([
    ['a sound zip', first.bytes, `a/${first.name}`],
    ['a cut zip', first.bytes.subarray(0, 60), `b/${plainName}`],
    ['an error page', '<html>No</html>', `b/${plainName}`],
    ['a zip of no bytes', '', `b/${plainName}`],
  ])('hold one good copy of a slot that has %s, in any order of inputs', async (_, zip, chosen) => {
    const folder = folderOf({ [`a/${first.name}`]: zip, [`b/${plainName}`]: first.text });
    const inputs = [
      join(folder, 'a'),
      join(folder, 'b'),
      join(folder, 'z', first.name),
      `http://127.0.0.1:9/${first.name}`,
    ];
    for (const order of [inputs, inputs.toReversed(), [...inputs.slice(1), ...inputs]]) {
      expect(namesIn(await list({ inputs: order }), folder)).toEqual([chosen]);
    }
  });

  it.each([
    [{}, 'nothing to read'],
    [{ job: 'crawler-logs', from: '2024-03-01', inputs: ['/x'] }, 'for GDELT jobs'],
    [{ from: '03/04/2024' }, 'is not a day or a month'],
    [{ from: '2024-02-30' }, 'is not a day or a month'],
    [{ from: '2024-03-02', to: '2024-03-01' }, 'is after --to'],
    [{ from: '2024-03', feed: 'french' }, 'english, translation, all'],
    [{ from: '2024-03', source: '/mirror' }, '--source needs'],
    [{ from: '2024-03', source: 'http://me:secret@127.0.0.1:9/' }, 'no password'],
  ])('cannot be listed for %j', async (request, message) => {
    await expect(list(request)).rejects.toMatchObject({
      name: 'UsageError',
      message: expect.stringContaining(message),
    });
  });
});
