import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import job from '../../lib/jobs/user-activity/job.ts';
import sample from '../../lib/samples/user-activity.ts';
import { casePath, describeRealData, realPath } from '../support/real-data.ts';
import { PACKED_FORMS, SAVED_FORMS } from '../support/saved-files.ts';
import { expectRowsLike } from '../support/tables.ts';
import { everythingIn, inAnyOrder, runOn, sampleFiles } from '../support/text-jobs.ts';

const TABLES = ['cleaned', 'filtered', 'grouped', 'by_ip', 'by_day'];
const SESSION = {
  person_name: 'Zoë Test',
  email: 'zoëtest@mail.example',
  phone: '0700',
  birth_date: '1990-02-23',
  ip_address: '192.0.2.1',
  accessed_at: '2024-03-04 10:00:00',
  session_duration: '3600',
  download_speed: '10.5',
  upload_speed: '5.125',
  consumed_traffic: '1234',
  unique_id: 'a',
};

function csv(...changes) {
  const rows = changes.map((change) => ({ ...SESSION, ...change }));
  return [Object.keys(rows[0]), ...rows.map(Object.values)].map((cells) => `${cells.join(',')}\n`).join('');
}

const cleaned = async (files, options?) => (await runOn(job, files, options)).table('cleaned');
const tablesOf = ({ report }) => report.tables.map(({ table }) => table).sort();

describeRealData('real exports', () => {
  test('give the expected tables', async () => {
    const { table } = await runOn(job, realPath('data/user-activity/daily'), { year: '2024' });
    for (const name of TABLES) expectRowsLike(await table(name), realPath(`expected/user-activity.${name}.csv`));
  });

  test('one with line breaks and other order loads whole, and one without a header is refused', async () => {
    const { report } = await runOn(job, realPath('data/user-activity/odd'));
    expect(report.rows).toMatchObject({ read: 1000, kept: 1000 });
    expect(report.problems[0].reason).toMatch(/lacks the columns unique_id, accessed_at, session_duration/);
  });
});

test('the made-up days give the expected tables, and formulas stay text', async () => {
  const { report, table } = await runOn(job, casePath('user-activity'), { year: '2024' }, { format: 'both' });
  for (const name of TABLES) expectRowsLike(await table(name), casePath(`expected/user-activity.${name}.csv`));
  expect(report.rows).toMatchObject({ read: 5, kept: 4, skipped: { duplicate: 1 } });
  expect(report.headline.rows[0]).toEqual(['2023-12-31', 1, 7201, 7201]);
  const [first, , third] = await table('cleaned');
  expect([first.phone, third.person_name, third.email]).toEqual(['000-000-0000', '=1+1', 'unknown@example.com']);
  expect((await table('cleaned', 'csv'))[2]).toMatchObject({ person_name: "'=1+1", phone: "'+40 700 000 002" });
});

test('the latest session of an id wins, then the later file, then the later line', async () => {
  const a = csv({ phone: 'latest', accessed_at: '2024-03-04 10:00:00.000001' }, { unique_id: 'b' });
  const b = csv({}, { unique_id: 'b' }, { unique_id: 'b', phone: 'last' });
  expect((await cleaned({ a, b })).map((row) => row.phone)).toEqual(['latest', 'last']);
});

test('emails are masked by character in any alphabet', async () => {
  const emails = ['иван@почта.рф', '李小龍@a.cn', '𠮷𠮷𠮷𠮷@a.jp', 'no-at-sign', 'o\u0301lia@a.es', 'ana@ä.de'];
  const rows = await cleaned({ a: csv(...emails.map((email, id) => ({ email, unique_id: id }))) });
  expect(rows.map((row) => row.masked_email)).toEqual([
    'ива***@почта.рф',
    '李***@a.cn',
    '𠮷𠮷𠮷***@a.jp',
    'no-***',
    'óli***@a.es',
    'a***@ä.de',
  ]);
});

test('durations in minutes become whole seconds', async () => {
  const { report, table } = await runOn(
    job,
    { a: csv({ session_duration: '120.1' }) },
    { 'duration-unit': 'minutes', 'min-minutes': '121' },
  );
  expect((await table('cleaned'))[0]).toMatchObject({ session_duration: '7206', activity_level: 'active' });
  expect(report.tables.filter(({ rows }) => rows > 0).map(({ table }) => table)).not.toContain('filtered');
});

test('unknown columns pass through, and every part has those of every file', async () => {
  const many = (prefix, extra) => csv(...[1, 2, 3].map((id) => ({ unique_id: prefix + id, ...extra })));
  const files = { a: many('a', { 'Loyalty Tier': 'gold' }), b: many('b', { constructor: '007' }) };
  const rows = await (await runOn(job, files, {}, { bytesPerBucket: 150 })).table('cleaned');
  expect(new Set(rows.map((row) => `${row.unique_id[0]} ${row.loyalty_tier} ${row.constructor}`))).toEqual(
    new Set(['a gold null', 'b null 007']),
  );
});

test('phone_number stands for phone, unless the file has both', async () => {
  const renamed = csv({}, { unique_id: 'b', phone: '' }).replace('phone', 'Phone Number');
  expect((await cleaned({ a: renamed })).map((row) => row.phone)).toEqual(['0700', '000-000-0000']);
  expect(await cleaned({ a: csv({ phone_number: '1' }) })).toMatchObject([{ phone: '0700', phone_number: '1' }]);
});

test('names that differ in a symbol stay apart, whatever their order in each file', async () => {
  const a = csv({ 'Price ($)': '1', 'Price (€)': '2', 'Share %': '5' });
  const b = csv({ unique_id: 'b', 'Price (€)': '4', 'Price ($)': '3' });
  expect(await cleaned({ a: a + b })).toMatchObject([
    { price: '1', price_2: '2', share: '5' },
    { price: '3', price_2: '4', share: null },
  ]);
  expect(Object.keys((await cleaned({ a, b }, { drop: 'price' }))[0]).join()).not.toContain('price');
});

test('a file without a column that can be empty loads, with a warning', async () => {
  const b = 'unique_id,accessed_at,session_duration\nb,2024-03-04 10:00:00,60\n';
  const { report, table } = await runOn(job, { a: csv({}), b });
  expect((await table('cleaned'))[1]).toMatchObject({
    phone: '000-000-0000',
    masked_email: 'unk***@example.com',
    birth_year: null,
    person_name: null,
  });
  expect(report.warnings).toMatchObject([
    { kind: 'absent_column', message: expect.stringMatching(/lacks birth_date, .* phone/) },
  ]);
});

test('a name or an id is one, however its accents are stored', async () => {
  const decomposed = csv({ unique_id: 'é' }, { unique_id: 'b' }).normalize('NFD');
  const { table } = await runOn(job, { a: csv({ unique_id: 'é' }), b: decomposed });
  expect(await table('grouped')).toMatchObject([{ person_name: 'Zoë Test', sessions: '2' }]);
});

test('ids that stand for null or that a spreadsheet rounded are rejected, and not taken for duplicates', async () => {
  const ids = ['8.19E+11', '8.19E+11', 'AE+11', '12.0', 'v1.0', 'NULL'];
  const { report } = await runOn(job, { a: csv(...ids.map((id) => ({ unique_id: id }))) });
  expect(report.rows).toMatchObject({ kept: 3, rejected: { no_id: 3 } });
  expect(report.warnings).toMatchObject([{ kind: 'id_as_number' }]);
});

test('a table whose rows were all filtered out has its columns', async () => {
  const { lake, hashes } = await runOn(
    job,
    { a: csv({ tier: 'x' }) },
    { year: '1999' },
    { format: 'csv', bytesPerBucket: 100 },
  );
  const partsOf = (table) =>
    Object.keys(hashes)
      .filter((path) => path.includes(`/${table}/`))
      .map((path) => readFileSync(`${lake}/tables/${path}`, 'utf8'));
  expect(partsOf('filtered')).toEqual([`${partsOf('cleaned')[0].split('\n')[0]}\n`]);
  expect(partsOf('grouped')).toEqual(['person_name,sessions,avg_duration,total_traffic\r\n']);
});

test('missing numbers are null, and unreadable ones reject their row', async () => {
  const changes = [
    { upload_speed: '', consumed_traffic: 'NULL', birth_date: '' },
    {},
    {},
    {},
    { download_speed: 'fast' },
    { accessed_at: '' },
    { unique_id: '' },
  ];
  const { report, table } = await runOn(job, {
    a: csv(...changes.map((change, id) => ({ unique_id: id, ...change }))),
  });
  expect(report.rows.rejected).toEqual({ bad_number: 1, bad_date: 1, no_id: 1 });
  expect((await table('cleaned'))[0]).toMatchObject({
    total_bandwidth: null,
    consumed_traffic: null,
    birth_year: null,
  });
  expect((await table('by_ip'))[0].total_traffic).toBe(3 * 1234);
});

test('a file that is empty, or a header alone, is empty', async () => {
  const { report } = await runOn(job, { a: csv({}), b: '', c: csv({}).split('\n')[0] });
  expect(report.files).toMatchObject({ loaded: 1, empty: 2 });
});

describe('gives the clean file’s tables for', () => {
  const CLEAN = csv({}, { unique_id: 'b', download_speed: '2000' });
  const eachLine = (change) => (text) => text.replace(/^.+$/gm, change);
  test.each(
    Object.entries({
      ...SAVED_FORMS,
      ...PACKED_FORMS,
      'semicolons and decimal commas': (text) => text.replaceAll(',', ';').replace(/;(\d+)\.(\d+)(?=;)/g, ';$1,$2'),
      'thousands with commas': (text) => text.replaceAll(',1234,', ',"1,234",'),
      'a sep= line and tabs': (text) => `sep=\t\n${text.replaceAll(',', '\t')}`,
      'a title and empty rows': (text) => `Sessions, March\n,,,\n${text}\n,,,,\n`,
      'headers in title case': (text) => text.replace(/^.+/, (header) => header.toUpperCase().replaceAll('_', ' ')),
      'columns in reverse': eachLine((line) => line.split(',').reverse().join(', ')),
      'an index column': eachLine((line, at) => `${at || ''},${line}`),
      'months first': (text) => text.replace(/(\d{4})-(\d\d)-(\d\d)/g, '$2/$3/$1'),
      'a repeated header': (text) => text + text.split('\n')[0],
    }),
  )('%s', async (_, save) => {
    const [clean, saved] = [await runOn(job, { a: CLEAN }), await runOn(job, { a: save(CLEAN) })];
    expect(saved.report.rows).toMatchObject({ read: 2, kept: 2 });
    expect(saved.hashes).toEqual(clean.hashes);
  });
});

test.each([
  [
    { accessed_at: '03/04/2024 10:00' },
    /"03\/04\/2024 10:00" in accessed_at at line 2.*--date-order/,
    { 'date-order': 'dmy' },
    { accessed_at: expect.stringMatching(/^2024-04-03/) },
  ],
  [
    { download_speed: '"1,234"' },
    /"1,234" in download_speed at line 2.*--decimal/,
    { decimal: 'comma' },
    { download_speed: 1.234 },
  ],
])('%o stops the file until a flag settles it', async (change, reason, flag, expected) => {
  const files = { a: csv({ download_speed: '1', ...change }) };
  expect((await runOn(job, files)).report.problems[0].reason).toMatch(reason);
  expect((await cleaned(files, flag))[0]).toMatchObject(expected);
});

describe('--drop', () => {
  test('keeps a column’s values out of every table, block and sample', async () => {
    const a = `${csv({ iban: 'SECRET1' }, { iban: 'SECRET2', unique_id: 'b' })}x,zoëtest@mail.example,SECRET3\n`;
    const { lake, report, table } = await runOn(job, { a }, { drop: 'Email, iban' }, { format: 'both' });
    expect(report.rejected_samples).toMatchObject([{ line: 4, reason: 'column_count' }]);
    expect(/SECRET|test@mail/.test(everythingIn(lake))).toBe(false);
    expect((await table('filtered'))[0].masked_email).toBe('zoë***@mail.example');
  });

  test('takes a column by any of its names', async () => {
    const plain = csv({ phone: 'SECRET' });
    const renamed = plain.replace('phone', 'Phone Number');
    for (const [a, drop] of [
      [renamed, 'phone_number'],
      [renamed, 'phone'],
      [plain, 'phone_number'],
    ]) {
      const { lake, table } = await runOn(job, { a }, { drop });
      expect(Object.keys((await table('cleaned'))[0]).join()).not.toContain('phone');
      expect(everythingIn(lake)).not.toContain('SECRET');
    }
    const [row] = await cleaned({ a: csv({ phone_number: '1' }) }, { drop: 'phone_number' });
    expect([row.phone, row.phone_number]).toEqual(['0700', undefined]);
  });

  test('keeps what is worked out from a column in the tables, and out of the headline', async () => {
    const { report, table } = await runOn(job, { a: csv({}) }, { drop: 'session_duration,birth_date,upload_speed' });
    expect(await table('cleaned')).toMatchObject([{ birth_year: '1990', total_bandwidth: 15.625 }]);
    expect(report.headline).toMatchObject({ columns: ['day', 'sessions'], rows: [['2024-03-04', 1]] });
    expect((await runOn(job, { a: csv({}) }, { drop: 'accessed_at' })).report.headline).toBeFalsy();
  });

  test('leaves out a table whose key is dropped', async () => {
    expect(tablesOf(await runOn(job, { a: csv({}) }, { drop: 'person_name,ip_address' }))).toEqual([
      'by_day',
      'cleaned',
      'filtered',
    ]);
  });

  test('shows no dropped value in an error', async () => {
    const { report } = await runOn(job, { a: csv({ birth_date: '03/04/1990' }) }, { drop: 'birth_date' });
    expect(report.problems[0].reason).toMatch(/has a value .*birth_date/);
    const refused = await runOn(job, { a: csv({ birth_date: 'SECRET' }) }, { drop: 'birth_date' });
    expect(refused.report.problems[0].reason).toContain('in birth_date is not a date');
    expect(JSON.stringify([report, refused.report])).not.toMatch(/SECRET|03.04.1990/);
  });

  test('publishes nothing when a name is misspelt', async () => {
    const { report, hashes } = await runOn(job, { a: csv({}) }, { drop: 'iban,emial' });
    expect([report.status, hashes]).toEqual(['failed', {}]);
    expect(report.error).toContain('--drop names "emial", which no file has. Type --drop iban,email.');
  });
});

test('--day reads the two days before, and leaves other days as they are', async () => {
  const files = Object.fromEntries([27, 28, 29].map((day) => [`batch_2024-02-${day}.csv`, csv({ unique_id: day })]));
  const first = await runOn(job, files, { day: '2024-03-01' });
  expect((await first.table('cleaned')).map((row) => row.unique_id)).toEqual(['28', '29']);
  const second = await runOn(job, files, { day: '2024-02-28' }, { lake: first.lake });
  expect(second.hashes).toMatchObject(first.hashes);
  expect(Object.keys(second.hashes)).toContain('user-activity/cleaned/parquet/dt=2024-02-28/part-0.parquet');
});

test('pieces and buckets change no row and no count', async () => {
  const files = sampleFiles(sample, 0.2);
  const [whole, cut] = [
    await runOn(job, files),
    await runOn(job, files, {}, { pieceBytes: 20_000, bytesPerBucket: 2e5 }),
  ];
  expect(cut.report.tables.find(({ table }) => table === 'grouped').parts).toBeGreaterThan(1);
  expect(cut.report.rows).toEqual(whole.report.rows);
  for (const name of TABLES) expect(inAnyOrder(await cut.table(name))).toEqual(inAnyOrder(await whole.table(name)));
});

test.each([
  { day: '2024-03' },
  { year: '24' },
  { 'min-minutes': '-1' },
  { 'duration-unit': 'hours' },
  { 'date-order': 'ydm' },
])('%o is wrong usage', (options) => {
  const message = expect.stringMatching(new RegExp(`Type.*--${Object.keys(options)[0]} `));
  expect(() => job.configure(options)).toThrow(expect.objectContaining({ name: 'UsageError', message }));
});
