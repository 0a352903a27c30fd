import { expect, test } from 'vitest';
import { MENTION_COLUMNS } from '../../lib/gdelt/columns.ts';
import mentions from '../../lib/jobs/mentions/job.ts';
import sample from '../../lib/samples/mentions.ts';
import { compute, computeText, filesIn, MENTIONS_SLOT, mapFile, mentionLine } from '../gdelt/harness.ts';
import { expectAsDuckDb } from '../gdelt/oracle.ts';
import { describeRealData, realPath } from '../support/real-data.ts';

test('agrees with DuckDB on its sample', async () => {
  const { files } = sample({ seed: 1, scale: 0.01 });
  const { rows, counts } = await compute(mentions, files);
  await expectAsDuckDb(mentions, files, rows);
  expect([counts.rejected, counts.repaired]).toEqual([{}, {}]);
});

test("a mention goes to its own hour, not its event's, and needs a time", async () => {
  const text = ['20240302235959', '20240303000000', 'soon'].map((MentionTimeDate) => mentionLine({ MentionTimeDate }));
  const { blocks, samples } = await mapFile(mentions.configure({}).map, MENTIONS_SLOT, text.join(''));
  expect(blocks.map(({ partition }) => partition)).toEqual(['2024-03-02.23', '2024-03-03.00']);
  expect(samples).toMatchObject([{ reason: 'bad_date', cause: expect.stringMatching(/^"soon" in MentionTimeDate/) }]);
});

test('tones that were saved with decimal commas are read, though a mention has no other decimal', async () => {
  const text = ['-3,1597', '0,5'].map((MentionDocTone) => mentionLine({ MentionDocTone })).join('');
  const { rows } = await compute(mentions, [{ name: MENTIONS_SLOT, text }]);
  expect(rows.map(({ tone }) => tone)).toEqual([-3.1597, 0.5]);
});

test('a row that one file has twice counts twice, and a copy of the file adds nothing but a warning', async () => {
  const text = mentionLine().repeat(2) + mentionLine({ GLOBALEVENTID: '2' });
  const saved = `${MENTION_COLUMNS.join()}\n${text.replaceAll('\t', ',')}`;
  const { rows, warnings } = await compute(mentions, [
    { name: MENTIONS_SLOT, text },
    { name: 'export.csv', text: saved },
  ]);
  expect(rows.map((row) => row.event_id)).toEqual([1, 1, 2]);
  expect(warnings).toMatchObject([{ message: expect.stringContaining(MENTIONS_SLOT) }]);
});

test("several slots' mentions under the name of one get a warning", async () => {
  const text = mentionLine() + mentionLine({ MentionTimeDate: '20240301003000' });
  expect((await computeText(mentions, text, MENTIONS_SLOT)).warnings).toMatchObject([{ kind: 'joined_slots' }]);
  expect((await computeText(mentions, text, 'mentions-march.tsv')).warnings).toEqual([]);
});

test("R's row names are told from a delimiter at the end, though the last cell is always empty", async () => {
  const text = mentionLine({ MentionDocTranslationInfo: 'srclc:fra;eng:GT-FRA 1.0' });
  const { rows } = await computeText(mentions, text, MENTIONS_SLOT);
  expect(rows).toMatchObject([{ language: 'fra', confidence: 50 }]);
  for (const row of [`7\t${text}`, text.replace('\n', '\t\n')]) {
    expect((await computeText(mentions, `${MENTION_COLUMNS.join('\t')}\n${row}`, 'a.tsv')).rows).toEqual(rows);
  }
});

describeRealData('real files', () => {
  test('agree with DuckDB in every cell, with no warning', async () => {
    const files = filesIn(realPath('data/gdelt'));
    const { rows, warnings } = await compute(mentions, files);
    expect([rows.length, warnings]).toEqual([23_750, []]);
    await expectAsDuckDb(mentions, files, rows);
  });
});
