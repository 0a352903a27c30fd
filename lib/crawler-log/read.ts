import { stripVTControlCharacters } from 'node:util';
import type { RowCounter } from '../contracts/row-counts.ts';
import { decodeText } from '../formats/text/decode.ts';
import { type TextInput, textRuns } from '../formats/text/runs.ts';
import { dateOrderOf, parseTime } from '../formats/text/times.ts';
import { AmbiguousValue } from '../formats/text/values.ts';
import type { Frame } from '../shapes/frame.ts';
import { RowBuffer } from '../shapes/row-buffer.ts';
import { LOG_FIELDS, type LogLine } from './columns.ts';
import { withoutSecrets, withoutTokens } from './secrets.ts';
import { readUsualLines } from './usual-lines.ts';

const LINE =
  /^([A-Z]{3,10}) *, *([^,]{8,40}(?:,\d{3}[^,]{0,7})?), *ghtorrent(?:-(\d{0,9}))? +-- +([\w./-]+)\.rb: *(.*)/s;
const REQUEST = /^(?:Successful|Failed) request/;
const REQUESTED_REPO = /URL: *https?:\/\/[^\s/]+(?:\/api\/v3)?\/repos\/([\w.%-]+\/[\w.%-]+)/;
const FIRST_REPO_WORD = /(?:^|[ \t])([\w.-]+\/[\w.-]+)(?=[ \t\r]|$)/;
const UNPARSED =
  'That line is not of the form "LEVEL, time, ghtorrent-1 -- stage.rb: message". Give this job only logs of the GHTorrent crawler.';

/** Lends `take` the lines of a GHTorrent log in batches, not in their order, and accounts for every line in `rows`. */
export async function readCrawlerLog(
  input: TextInput,
  rows: RowCounter,
  encoding: string | undefined,
  take: (lines: Frame<LogLine>) => void,
): Promise<void> {
  const unusual = new RowBuffer<LogLine>(LOG_FIELDS);

  function readUnusual(bytes: Buffer, usualBefore: number): void {
    const written = decodeText(bytes);
    rows.lines++;
    if (addLine(written, unusual)) return;
    // A log copied from a terminal or a web page may have colour codes and no-break spaces.
    const tidied = stripVTControlCharacters(written).replaceAll('\u00a0', ' ').trim();
    const shown = () => withoutSecrets(tidied);
    if (tidied && !addLine(tidied, unusual)) rows.reject('unparsed', rows.lines + usualBefore, shown, () => UNPARSED);
  }

  for await (const run of textRuns(input, { encoding })) {
    const usual = readUsualLines(run, take, readUnusual);
    rows.lines += usual;
    rows.kept += usual + unusual.length;
    if (unusual.length > 0) take(unusual.frame());
    unusual.clear();
  }
}

function addLine(line: string, to: RowBuffer<LogLine>): boolean {
  const [, level = '', stamp = '', client, stage, message = ''] = LINE.exec(line) ?? [];
  const time = timeOf(stamp);
  if (Number.isNaN(time)) return false;
  const [isApi, isCore] = [stage === 'api_client', stage === 'ghtorrent'];
  const isRequest = isApi && REQUEST.test(message);
  const repo = (isRequest ? REQUESTED_REPO : isCore ? FIRST_REPO_WORD : undefined)?.exec(message)?.[1];
  const columns = to.columns();
  columns.level.addString(level);
  columns.client.addString(isApi ? client || 'none' : '');
  columns.repo.addString(repo ? withoutTokens(repo) : '');
  columns.hour.add(new Date(Math.floor(time)).getUTCHours());
  columns.request.add(Number(isRequest));
  columns.failed.add(Number(isRequest && message.startsWith('Failed')));
  columns.core.add(Number(isCore));
  to.length++;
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
