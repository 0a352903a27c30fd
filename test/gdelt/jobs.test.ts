import { describe, expect, test } from 'vitest';
import events from '../../lib/jobs/events/job.ts';
import eventsSample from '../../lib/jobs/events/sample.ts';
import { compute, computeText, eventLine } from './harness.ts';
import { expectAsDuckDb } from './oracle.ts';

const linesOf = (changes) => changes.map((cells, at) => eventLine({ GLOBALEVENTID: at + 1, ...cells })).join('');

test.each([['events', events, eventsSample]])(
  '%s agrees with DuckDB on its sample, and has a headline',
  async (_, job, sample) => {
    const { files } = sample({ seed: 1, scale: 0.1 });
    expect(sample({ seed: 1, scale: 0.1 }).files.at(-1)).toEqual(files.at(-1));
    const { rows, counts, headline } = await compute(job, files);
    await expectAsDuckDb(job, files, rows);
    expect([counts.rejected, counts.repaired]).toEqual([{}, {}]);
    expect(headline.rows.at(-1)).toHaveLength(headline.columns.length);
  },
);

describe('events', () => {
  test('sorts a day by id, and keeps one row for an id that two files hold', async () => {
    const file = (name, ids) => ({ name, text: linesOf(ids.map((id) => ({ GLOBALEVENTID: id, SOURCEURL: name }))) });
    const { rows } = await compute(events, [file('a', [30, 4]), file('b', [100, 4, 2])]);
    expect(rows.map((row) => row.event_id)).toEqual([2, 4, 30, 100]);
  });

  test('reads a file of several batches, with long texts whole', async () => {
    const urls = Array.from({ length: 5000 }, (_, at) => `${at >> 1}`.padEnd((at >> 1) % 300, 'x'));
    const text = linesOf(urls.map((SOURCEURL) => ({ SOURCEURL })));
    expect((await computeText(events, text)).rows.map((row) => row.source_url)).toEqual(urls);
  });
});
