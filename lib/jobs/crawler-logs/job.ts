import type { Job } from '../../contracts/job.ts';
import type { Cell } from '../../contracts/table.ts';
import { findLineStart } from '../../formats/text/lines.ts';
import { identifyText } from '../../intake/data-files.ts';
import { mapLog } from './map.ts';
import { reduceLog } from './reduce.ts';

const job: Job = {
  name: 'crawler-logs',
  summary: 'levels, clients, hours and repositories in GHTorrent crawler logs',
  mode: 'snapshot',
  configure: () => ({
    bytesPerBucket: 512 * 2 ** 20,
    identify: identifyText,
    findRecordStart: findLineStart,
    map: mapLog,
    reduce: reduceLog,
    headline: ([summary]) =>
      summary ? { title: 'What the crawler did', columns: ['metric', 'value'], rows: summary as Cell[][] } : undefined,
  }),
};

export default job;
