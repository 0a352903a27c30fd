import {
  type Cell,
  conventionsOf,
  ENCODING_FLAG,
  findLineStart,
  identifyText,
  type Job,
  readCrawlerLog,
} from '../../api.ts';
import { writeCounts, writeSummary } from './reduce.ts';
import { COUNTS, LOG_TABLES } from './tables.ts';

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
      async map(input, output) {
        const writers = COUNTS.map((table) => table.writer(output, input.buckets));
        await readCrawlerLog(input, output.rows, encoding, (lines) => {
          for (const writer of writers) writer.add(lines);
        });
        for (const writer of writers) writer.close();
      },
      reduce: (input, output) => (input.round === 0 ? writeCounts : writeSummary)(input, output),
      headline: ([summary]) =>
        summary
          ? { title: 'What the crawler did', columns: ['metric', 'value'], rows: summary as Cell[][] }
          : undefined,
    };
  },
};

export default job;
