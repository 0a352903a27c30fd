import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { RunError } from '../../lib/contracts/errors.ts';
import { LIMITS } from '../../lib/contracts/limits.ts';
import { zipOf } from '../../lib/formats/packing/zip-writer.ts';
import { resolveAddress } from '../../lib/intake/address.ts';
import { recognise } from '../../lib/intake/manifests/recognise.ts';
import { openUnpacked } from '../../lib/intake/open.ts';
import { JOB_NAMES } from '../../lib/jobs/registry.ts';
import { memorySources } from '../simulation/memory-ports.ts';
import { listLine, md5Of } from '../support/gdelt-server.ts';
import { casePath, describeRealData, realPath } from '../support/real-data.ts';
import { folderOf, list, namesIn, serve, servicesFor, slotFile } from './harness.ts';

const [first, second] = [slotFile('20240301000000'), slotFile('20240301001500')];
const DATA = { [`data/${first.name}`]: first.bytes, [`données 2/${second.name}`]: second.bytes };
const PATHS = Object.keys(DATA);

async function listOf(content, more = {}) {
  const folder = folderOf({ ...DATA, ...more, 'lists/m': content });
  const listing = await list({ inputs: [join(folder, 'lists/m')] });
  return { ...listing, names: namesIn(listing, folder) };
}

async function kindsIn(folder) {
  const names = readdirSync(folder, { recursive: true }).filter((name) => /\.(csv|txt|log)$/i.test(name));
  expect(names).not.toEqual([]);
  const kinds = await Promise.all(names.map((name) => recognise({ address: join(folder, name) }, servicesFor())));
  return [...new Set(kinds)];
}

describe('a list', () => {
  const text = PATHS.map((path) => `../${path}\n`).join('');
  const utf16 = Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le');

  it.each(
    Object.entries({
      'as it is': text,
      'with no last line end': text.trimEnd(),
      'on Windows': `\ufeff${text.replaceAll('/', '\\').replaceAll('\n', '\r\n')}`,
      'in Windows-1252': Buffer.from(text, 'latin1'),
      'in UTF-16': utf16,
      'in big-endian UTF-16': Buffer.from(utf16).swap16(),
      'with bare CRs': text.replaceAll('\n', '\r'),
      gzipped: gzipSync(text),
      zipped: zipOf('m', utf16),
      'with comments, padding and quotes': `# March\n\n${PATHS.map((path) => `  "../${path}"\t\n`).join('\n')}`,
      'of folders and globs': '../data/\n../don*/*.zip\n',
    }),
  )('is read when saved %s', async (_, content) => {
    expect(await listOf(content)).toMatchObject({ names: PATHS, badLineCount: 0 });
  });

  it('may hold only bare names of folders, or names with commas', async () => {
    const files = { [`lists/march/${first.name}`]: first.bytes, 'lists/a, b, c.csv': first.text };
    expect((await listOf('march\napril\n', files)).names).toEqual(['lists/april missing', `lists/march/${first.name}`]);
    expect((await listOf('a, b, c.csv\n', files)).names).toEqual(['lists/a, b, c.csv']);
  });

  it('counts an absent folder with a space in its path as missing, not as a bad line', async () => {
    expect(await listOf(`${text}My exports/March\n`)).toMatchObject({
      names: [...PATHS, 'lists/My exports/March missing'],
      badLineCount: 0,
    });
  });

  it('reports its bad lines by number, and its absent files as missing', async () => {
    const bad = [
      'what is this',
      'ftp://example.org/a.zip',
      '12 nothex http://example.org/a.zip',
      'http://example.org/',
    ];
    const { names, badLines } = await listOf(`${text}${bad.join('\n')}\n../gone.csv\n`);
    expect(names).toEqual([...PATHS, 'gone.csv missing']);
    expect(badLines.map(({ line, text }) => [line, text])).toEqual(bad.map((line, at) => [at + 3, line]));
  });

  it('hides a token that is taken for a path or a remark, and no ordinary name', async () => {
    const lines = [`ghp_${'ab12'.repeat(9)}`, 'api_key=hunter2', 'token: hunter2', 'sales_2024_march_final'];
    const folder = folderOf({ 'a.csv': 'x', 'list.txt': `a.csv\na.csv\n${lines.join('\n')}\n` });
    const listing = await list({ job: 'crawler-logs', inputs: [join(folder, 'list.txt')] });
    expect(JSON.stringify(listing)).not.toMatch(/ab12|hunter2/);
    expect(namesIn(listing, folder)).toEqual([
      '[hidden] missing',
      'a.csv',
      'api_key=[hidden] missing',
      'sales_2024_march_final missing',
    ]);
  });

  it('counts all bad lines, keeps a hundred and masks what may be a token', async () => {
    const listing = await listOf(listLine(first) + `token ${'ab12'.repeat(10)}\n`.repeat(150));
    expect(listing).toMatchObject({ badLineCount: 150, badLines: Array(100).fill({ text: 'token …' }) });
  });

  it('takes the later of two lines for a slot, and passes over kinds that the job does not read', async () => {
    const again = slotFile('20240301000000', { tone: '2' });
    const other = listLine(slotFile('20240301000000', { kind: 'mentions' }));
    for (const [earlier, later] of [
      [first, again],
      [again, first],
    ]) {
      const { files } = await listOf(listLine(earlier) + other + listLine(later));
      expect(files).toMatchObject([{ md5: md5Of(later.bytes), size: later.bytes.length }]);
    }
  });

  it('holds a file on the disk to its listed MD5', async () => {
    const { files } = await listOf(listLine(first, '../data/') + listLine({ ...second, bytes: 'x' }, '../données 2/'));
    const [sound, changed] = files.toSorted((a, b) => a.slot.id.localeCompare(b.slot.id));
    expect((await openUnpacked(sound, servicesFor())).source.size).toBe(first.bytes.length);
    await expect(openUnpacked(changed, servicesFor())).rejects.toThrow(md5Of('x'));
  });

  it('may name other lists, and itself, but not without end', async () => {
    const nested = { 'lists/a.txt': `b.txt\n../${PATHS[0]}\n`, 'lists/b.txt': `./m\na.txt\n../${PATHS[1]}\n` };
    expect((await listOf('a.txt\n', nested)).names).toEqual(PATHS);
    const chain = Object.fromEntries([1, 2, 3, 4, 5, 6].map((depth) => [`lists/${depth}.txt`, `${depth + 1}.txt\n`]));
    await expect(listOf('1.txt\n', chain)).rejects.toThrow('lies inside 5 others');
  });

  it('fails the run when it cannot be read to its end', async () => {
    const long = gzipSync(Array.from({ length: 2000 }, (_, at) => listLine({ ...first, bytes: `${at}` })).join(''));
    await expect(listOf(`${text.repeat(2000)}${'x'.repeat(LIMITS.lineBytes + 1)}`)).rejects.toThrow(RunError);
    await expect(listOf(long.subarray(0, -20))).rejects.toThrow(/^The list .* cut short/);
  });

  it('has paths relative to itself in S3 and on the web too', async () => {
    const objects = new Map([
      ['s3://b/manifests/m.txt', Buffer.from('../in/a.csv\nb.csv\n/etc/c.csv\nfile:///etc/d.csv\n')],
      ['s3://b/in/a.csv', Buffer.from(first.text)],
    ]);
    const inS3 = await list(
      { inputs: ['s3://b/manifests/m.txt'] },
      { ...servicesFor(), sources: memorySources(objects) },
    );
    expect(namesIn(inS3, 's3://b')).toEqual(['etc/c.csv missing', 'in/a.csv', 'manifests/b.csv missing']);
    expect(inS3.badLines).toMatchObject([{ line: 4 }]);

    const server = await serve();
    server.served.set('mine.txt', gzipSync(`${first.name}\n/etc/${second.name}\n`));
    const onWeb = await list({ inputs: [`${server.url}mine.txt`] }, servicesFor(server));
    expect(namesIn(onWeb, `http://${server.host}`)).toEqual([`etc/${second.name}`, `gdeltv2/${first.name}`]);
    expect(resolveAddress('../../../x', 's3://b/m.txt')).toBe('s3://b/x');
  });
});

describe('a file of data is not taken for a manifest', () => {
  it.each(JOB_NAMES)('among the samples of %s', async (job) => {
    const { files } = (await import(`../../lib/samples/${job}.ts`)).default({ seed: 1, scale: 0.01 });
    expect(await kindsIn(folderOf(Object.fromEntries(files.map(({ bytes }, at) => [`${at}.txt`, bytes]))))).toEqual([
      'data',
    ]);
  });

  it('among the cases', async () => expect(await kindsIn(casePath('.'))).toEqual(['data']));

  it.each([
    '',
    'DEBUG, 2017-03-23T10:02:27+00:00, ghtorrent-40 -- retriever.rb: Fetched a/b/notes.txt\n',
    "/usr/lib/ruby/net/http.rb:878:in `open'\nINFO, 2017-03-23T10:02:27+00:00, ghtorrent-1 -- a.rb: Done\n",
    'Phones of 4/1/2015\n2015-01-04 17:10:52,834;Osa_61;34.232793;135.906451;829924\n',
    'url,status,bytes\nhttp://example.org/a,200,5\nhttp://example.org/b,404,0\n',
    '{"file":"a.csv"}\n{"file":"b.csv"}\n',
    'email\nana@example.com\n',
  ])('such as %j', async (content) => expect(await kindsIn(folderOf({ 'a.txt': content }))).toEqual(['data']));
});

describe('a manifest with random damage', () => {
  const SOUND = [
    listLine(first) + listLine(second),
    `${PATHS.join('\n')}\nhttp://example.org/${second.name}\n`,
    JSON.stringify({
      name: 'n',
      from: '2024-03',
      inputs: [PATHS[0], { address: PATHS[1], size: 1 }],
      options: { a: [1] },
    }),
  ].map((text) => Buffer.from(text));
  const edit = fc.record({
    at: fc.nat(),
    cut: fc.nat(6),
    put: fc.oneof(fc.uint8Array({ maxLength: 3 }), fc.string({ maxLength: 3 })),
  });
  const damage = (bytes, { at, cut, put }) => {
    const start = at % (bytes.length + 1);
    return Buffer.concat([bytes.subarray(0, start), Buffer.from(put), bytes.subarray(start + cut)]);
  };
  const listDamaged = (bytes) => {
    const objects = new Map(
      Object.entries({ ...DATA, m: bytes }).map(([path, content]) => [`s3://b/${path}`, content]),
    );
    return list({ inputs: ['s3://b/m'] }, { ...servicesFor(), sources: memorySources(objects) });
  };

  it('gives a listing or a clear refusal', async () => {
    const saved = fc.constantFrom(...SOUND, ...SOUND.map((bytes) => gzipSync(bytes)));
    const property = fc.asyncProperty(saved, fc.array(edit, { minLength: 1, maxLength: 4 }), async (bytes, edits) => {
      const listing = await listDamaged(edits.reduce(damage, bytes)).catch((error) => error);
      if (listing instanceof Error) expect(listing).toBeInstanceOf(RunError);
      else for (const { address } of listing.files) expect(address).toMatch(/^(s3|https?):\/\//i);
    });
    await fc.assert(property, { seed: 1, numRuns: 1500 });
  });

  it('never loses a sound line to a damaged one, nor the damaged one without a word', async () => {
    const property = fc.asyncProperty(edit, async (change) => {
      // The file's name is left alone, since another name may rightly be passed over.
      const start = damage(Buffer.from(listLine({ ...second, name: '' }).trimEnd()), change).toString('latin1');
      fc.pre(!/(^|[\r\n])\s*#|\/.*[?#]/.test(start) && start.endsWith('/'));
      const text = `${listLine(first)}${start}${second.name}\n${listLine(first)}`;
      const { files, badLineCount } = await listDamaged(Buffer.from(text, 'latin1'));
      expect(files).toContainEqual(expect.objectContaining({ md5: md5Of(first.bytes) }));
      expect(files.length + badLineCount).toBeGreaterThan(1);
    });
    await fc.assert(property, { seed: 2, numRuns: 1000 });
  });
});

describeRealData('real files', () => {
  it('are data, but for the lists', async () => {
    for (const folder of ['gdelt', 'ghtorrent', 'phones', 'user-activity', 'csv-spectrum']) {
      expect(await kindsIn(realPath(`data/${folder}`))).toEqual(['data']);
    }
    expect(await kindsIn(realPath('data/manifests'))).toEqual(['list']);
  });

  it.each([
    ['lastupdate.txt', {}, 1],
    ['masterfilelist.first900.txt', {}, 300],
    ['masterfilelist.first900.txt', { job: 'sector-trends' }, 600],
    ['masterfilelist.excerpt-20181001-20181109.txt', { from: '2018-10-02', to: '2018-10-02' }, 192],
  ])('such as %s with %j list %i files', async (name, request, files) => {
    const listing = await list({ inputs: [realPath(`data/manifests/${name}`)], ...request });
    expect([listing.files.length, listing.badLineCount]).toEqual([files, 0]);
  });
});
