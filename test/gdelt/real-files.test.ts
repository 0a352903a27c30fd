import { expect, test } from 'vitest';
import events from '../../lib/jobs/events/job.ts';
import { describeRealData, realPath } from '../support/real-data.ts';
import { compute, filesIn } from './harness.ts';
import { expectAsDuckDb } from './oracle.ts';

describeRealData('real GDELT files', () => {
  test('events agrees with DuckDB in every cell', async () => {
    const files = filesIn(realPath('data/gdelt'));
    const { rows } = await compute(events, files);
    expect(rows).toHaveLength(29_317);
    await expectAsDuckDb(events, files, rows);
  });
});
