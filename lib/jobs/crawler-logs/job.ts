import type { Job } from '../../contracts/job.ts';
import type { Cell } from '../../contracts/table.ts';
import { conventionsOf, ENCODING_FLAG } from '../../formats/text/conventions.ts';
import { findLineStart } from '../../formats/text/lines.ts';
import { identifyText } from '../../intake/data-files.ts';
import { mapLog } from './map.ts';
import { writeCounts, writeSummary } from './reduce.ts';
import { LOG_TABLES } from './tables.ts';

const job: Job = {
  name: 'crawler-logs',
  summary: 'levels, clients, hours and repositories in GHTorrent crawler logs',
  mode: 'snapshot',
  flags: [ENCODING_FLAG],
  configure(options) {
    const { encoding } = conventionsOf(options);
    return {
      tables: LOG_TABLES,
      bytesPerBucket: 512 * 2 ** 20,
      identify: identifyText,
      findRecordStart: (head, window) => findLineStart(head, window, encoding),
      map: (input, output) => mapLog(input, output, encoding),
      reduce: (input, output) => (input.round === 0 ? writeCounts : writeSummary)(input, output),
      headline: ([summary]) =>
        summary
          ? { title: 'What the crawler did', columns: ['metric', 'value'], rows: summary as Cell[][] }
          : undefined,
    };
  },
};

export default job;
