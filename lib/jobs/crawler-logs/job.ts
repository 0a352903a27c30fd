import type { Job } from '../../contracts/job.ts';
import type { Cell } from '../../contracts/table.ts';
import { findLineStart } from '../../formats/text/lines.ts';
import { identifyText } from '../../intake/data-files.ts';
import { mapLog } from './map.ts';
import { writeCounts, writeSummary } from './reduce.ts';
import { LOG_TABLES } from './tables.ts';

const job: Job = {
  name: 'crawler-logs',
  summary: 'levels, clients, hours and repositories in GHTorrent crawler logs',
  mode: 'snapshot',
  configure: () => ({
    tables: LOG_TABLES,
    bytesPerBucket: 512 * 2 ** 20,
    identify: identifyText,
    findRecordStart: findLineStart,
    map: mapLog,
    reduce: (input, output) => (input.round === 0 ? writeCounts : writeSummary)(input, output),
    headline: ([summary]) =>
      summary ? { title: 'What the crawler did', columns: ['metric', 'value'], rows: summary as Cell[][] } : undefined,
  }),
};

export default job;
