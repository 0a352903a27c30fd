import { stripVTControlCharacters } from 'node:util';
import type { MapInput, MapOutput } from '../../contracts/job.ts';
import { decodeText } from '../../formats/text/decode.ts';
import { textRuns } from '../../formats/text/runs.ts';
import { dateOrderOf, parseTime } from '../../formats/text/times.ts';
import { AmbiguousValue } from '../../formats/text/values.ts';
import { withoutSecrets, withoutTokens } from './secrets.ts';
import { type LogWriters, logWriters } from './tables.ts';
import { countUsualLines } from './usual-lines.ts';

const LINE =
  /^([A-Z]{3,10}) *, *([^,]{8,40}(?:,\d{3}[^,]{0,7})?), *ghtorrent(?:-(\d{0,9}))? +-- +([\w./-]+)\.rb: *(.*)/s;
const REQUEST = /^(?:Successful|Failed) request/;
const REQUESTED_REPO = /URL: *https?:\/\/[^\s/]+(?:\/api\/v3)?\/repos\/([\w.%-]+\/[\w.%-]+)/;
const FIRST_REPO_WORD = /(?:^|[ \t])([\w.-]+\/[\w.-]+)(?=[ \t\r]|$)/;
const UNPARSED =
  'That line is not of the form "LEVEL, time, ghtorrent-1 -- stage.rb: message". Give this job only logs of the GHTorrent crawler.';

export async function mapLog(input: MapInput, output: MapOutput, encoding?: string): Promise<void> {
  const { rows } = output;
  const writers = logWriters(output, input.buckets);
  for await (const run of textRuns(input, { encoding })) {
    const taken = countUsualLines(run, writers, (start, end, takenBefore) => {
      const written = decodeText(run, start, end);
      rows.lines++;
      // A log copied from a terminal or a web page may have colour codes and no-break spaces.
      const tidied = () => stripVTControlCharacters(written).replaceAll('\u00a0', ' ').trim();
      if (countLine(written, writers) || countLine(tidied(), writers)) rows.kept++;
      else if (tidied())
        rows.reject(
          'unparsed',
          rows.lines + takenBefore,
          () => withoutSecrets(tidied()),
          () => UNPARSED,
        );
    });
    rows.lines += taken;
    rows.kept += taken;
  }
  for (const writer of Object.values(writers)) writer.close();
}

function countLine(line: string, { levels, hours, clients, repos }: LogWriters): boolean {
  const [, level = '', stamp = '', client, stage, message = ''] = LINE.exec(line) ?? [];
  const time = timeOf(stamp);
  if (Number.isNaN(time)) return false;
  levels.columns.level.addString(level);
  levels.endRow();
  hours.columns.hour.add(new Date(Math.floor(time)).getUTCHours());
  hours.endRow();
  const isRequest = stage === 'api_client' && REQUEST.test(message);
  if (stage === 'api_client') {
    clients.columns.client.addString(client || 'none');
    clients.columns.request.add(Number(isRequest));
    clients.columns.failed.add(Number(message.startsWith('Failed request')));
    clients.endRow();
  }
  const repo = (isRequest ? REQUESTED_REPO : stage === 'ghtorrent' ? FIRST_REPO_WORD : undefined)?.exec(message)?.[1];
  if (repo) {
    repos.columns.repo.addString(withoutTokens(repo));
    repos.columns.request.add(Number(isRequest));
    repos.columns.core.add(Number(!isRequest));
    repos.endRow();
  }
  return true;
}

/** Only the hour is wanted, and that is the same whether the day or the month comes first. */
function timeOf(stamp: string): number {
  try {
    return stamp.includes(':') ? parseTime(stamp, dateOrderOf(stamp) ?? 'dmy') : Number.NaN;
  } catch (error) {
    if (error instanceof AmbiguousValue) return Number.NaN;
    throw error;
  }
}
