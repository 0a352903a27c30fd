import fc from 'fast-check';
import { expect, test } from 'vitest';
import job from '../../lib/jobs/crawler-logs/job.ts';
import sample from '../../lib/samples/crawler-logs.ts';
import { casePath, describeRealData, realPath } from '../support/real-data.ts';
import { PACKED_FORMS, SAVED_FORMS } from '../support/saved-files.ts';
import { expectRowsLike } from '../support/tables.ts';
import { everythingIn, inAnyOrder, runOn, sampleFiles } from '../support/text-jobs.ts';

const TABLES = ['levels', 'clients', 'hours', 'repos', 'summary'];
const line = (message, client = 1, hour = '10') =>
  `INFO, 2017-03-23T${hour}:02:27+00:00, ghtorrent-${client} -- ${message}\n`;
const request = (repo) => `api_client.rb: Successful request. URL: https://api.github.com/repos/${repo}`;
const CLEAN = line(request('a/b')) + line('ghtorrent.rb: Zoë added c/d');
const summaryOf = async ({ table }) =>
  Object.fromEntries((await table('summary')).map((row) => [row.metric, row.value]));

describeRealData('a real log', () => {
  test('gives the expected tables', async () => {
    const { table } = await runOn(job, realPath('data/ghtorrent'));
    for (const name of TABLES) expectRowsLike(await table(name), realPath(`expected/crawler-logs.${name}.csv`));
  });
});

test('the kernel counts any lines as the patterns do', async () => {
  const mostly = (usual, ...others) => fc.constantFrom(...usual.flatMap((text) => Array(12).fill(text)), ...others);
  const word = fc.constantFrom(
    ...[' ', ' ', '\t', '/', 'a/b', 'x.y/z_1-2', 'a%20/b', 'é', 'U', 'URL: ', 'URL:http://', ',', 'f'.repeat(40)],
    ...['/repos/', '/api/v3/repos/c/d', ' URL: https://api.github.com/repos/', ' URL: https://h:8/repos/e/f'],
  );
  const line = fc.tuple(
    mostly(['INFO', 'WARN'], 'OK', 'ABCDEFGHIJK', 'Info'),
    mostly([', ', ','], ' ,  ', ' '),
    mostly(['2017-03-31', '1999-12-01'], '2017-04-31', '2017-02-29', '2016-02-29', '2017-13-01', '2017-01-00'),
    mostly(['T00:10:55', ' 23:59:59'], 'T24:00:01', 'T10:60:00', 'T10:00', 'T1x:00:00', '_10:00:00'),
    mostly(['+00:00', '+05:30', '-08:00', 'Z', ''], '.5', ',123Z', '.1234567', '+0100', '+25:00'),
    mostly([', ', ','], ''),
    mostly(['ghtorrent-7', 'ghtorrent-42', 'ghtorrent'], 'ghtorrent-', 'ghtorrent7', 'ghtorrent-1234567890'),
    mostly([' -- '], '  --  ', '-- '),
    mostly(
      ['api_client.rb:', 'ghtorrent.rb:'],
      'retriever.rb:',
      'a/b.c.rb:',
      '.rb:',
      'ghtorrent.rb',
      'xapi_client.rb:',
    ),
    mostly([' Successful request.', ' Failed request', ' '], '', 'Failed requesx'),
    fc.array(word, { maxLength: 8 }).map((words) => words.join('')),
    fc.constantFrom('\n', '\r\n'),
  );
  const lines = fc.sample(line, { seed: 1, numRuns: 6000, unbiased: true }).map((parts) => parts.join(''));
  // The kernel leaves a line that starts with a space.
  const [quick, plain] = [await runOn(job, { a: lines.join('') }), await runOn(job, { a: ` ${lines.join(' ')}` })];
  const sampledLines = ({ report }) => report.rejected_samples.map((sample) => sample.line);
  expect(quick.report.rows.kept).toBeGreaterThan(3000);
  expect([quick.report.rows, sampledLines(quick)]).toEqual([plain.report.rows, sampledLines(plain)]);
  expect(quick.hashes).toEqual(plain.hashes);
});

test('--encoding reads a log in another code page, and a refusal says what a line should be', async () => {
  const a = Buffer.from([0xcc, 0xee, 0xf1, 0xea, 0xe2, 0xe0, 0x0a]);
  const { report } = await runOn(job, { a }, { encoding: 'windows-1251' });
  expect(report.rejected_samples).toMatchObject([{ text: 'Москва' }]);
  expect(report.problems[0].reason).toContain('is not of the form "LEVEL, time, ghtorrent-1');
});

test('odd lines give the expected tables, and those that fit no pattern are counted', async () => {
  const { report, table } = await runOn(job, casePath('logs'));
  for (const name of TABLES) expectRowsLike(await table(name), casePath(`expected/logs.${name}.csv`));
  expect(report.rows).toMatchObject({ read: 8, kept: 6, rejected: { unparsed: 2 } });
  expect(report.rejected_samples.map((row) => row.line)).toEqual([3, 8]);
});

test.each([
  '0123456789abcdef0123456789abcdef01234567',
  `ghp_${'QwErTyUiOpAs'.repeat(3)}`,
  `github_pat_11AB${'x9Yz'.repeat(19)}`,
])('no part of the token %s reaches the lake', async (token) => {
  const strays = [`retry ${token}`, `${'. '.repeat(74)}${token}`, `https://me:${token.slice(0, 12)}@host/`];
  const repos = [request(`${token}/x`), request(`a/b?access_token=${token}`), `ghtorrent.rb: Using token/${token}`];
  const files = { log: `${CLEAN}${repos.map((message) => line(message)).join('')}${strays.join('\n')}`, junk: token };
  const { lake, report } = await runOn(job, files, {}, { format: 'both' });
  expect(report.rejected_samples.length).toBeGreaterThanOrEqual(3);
  expect(everythingIn(lake)).toContain('token/[hidden]');
  expect(everythingIn(lake).includes(token.slice(4, 12))).toBe(false);
});

test('a tie goes to the smaller key, and nothing leads where nothing is counted', async () => {
  const tied = await runOn(job, { log: line(request('b/b'), 5, '10') + line(request('a/a'), 13, '09') });
  expect(await summaryOf(tied)).toMatchObject({
    top_client: '13',
    top_hour: '9',
    top_repo_by_requests: 'a/a',
    top_repo_by_core_lines: null,
  });
});

test('a repository is a whole word, on its own line', async () => {
  const messages = [
    'ghtorrent.rb: See a/b/c, x:y/z and c/d e/f',
    'ghtorrent.rb: None here',
    'api_client.rb: Failed request',
  ];
  const { table } = await runOn(job, {
    log: messages.map((message) => line(message)).join('') + line(request('g/h/i')),
  });
  expect((await table('repos')).map((row) => row.repo)).toEqual(['c/d', 'g/h']);
});

test.each(Object.entries({ ...SAVED_FORMS, ...PACKED_FORMS }))('%s gives the clean file’s tables', async (_, save) => {
  const [clean, saved] = [await runOn(job, { log: CLEAN }), await runOn(job, { log: save(CLEAN) })];
  expect(saved.report.rows.kept).toBe(2);
  expect(saved.hashes).toEqual(clean.hashes);
});

test('colour codes and no-break spaces around the level change nothing', async () => {
  const copied = CLEAN.replace('INFO', '\x1b[32mINFO\x1b[0m').replace('INFO, ', 'INFO,\u00a0');
  expect((await runOn(job, { log: copied })).hashes).toEqual((await runOn(job, { log: CLEAN })).hashes);
});

test('in a folder, notes and hidden files are passed over', async () => {
  const { report } = await runOn(job, {
    'a.log.1': CLEAN,
    'b.txt': CLEAN,
    'README.txt': 'Logs',
    '.DS_Store': '?',
    _SUCCESS: '',
  });
  expect(report.files).toMatchObject({ listed: 2, loaded: 2 });
});

test('pieces and buckets change no row, count or line number', async () => {
  const files = sampleFiles(sample, 0.2);
  const [whole, cut] = [
    await runOn(job, files),
    await runOn(job, files, {}, { pieceBytes: 50_000, bytesPerBucket: 3e5 }),
  ];
  expect(cut.report.tables.find(({ table }) => table === 'repos').parts).toBeGreaterThan(2);
  expect(cut.report.rows).toEqual(whole.report.rows);
  const firstLines = ({ report }) => report.rejected_samples.slice(0, 3).map((row) => row.line);
  expect(firstLines(cut)).toEqual(firstLines(whole));
  for (const name of TABLES) expect(inAnyOrder(await cut.table(name))).toEqual(inAnyOrder(await whole.table(name)));
});
