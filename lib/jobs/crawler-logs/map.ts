import { stripVTControlCharacters } from 'node:util';
import type { MapInput, MapOutput } from '../../contracts/job.ts';
import { decodeText } from '../../formats/text/decode.ts';
import { quickTime } from '../../formats/text/quick-values.ts';
import { textRuns } from '../../formats/text/runs.ts';
import { dateOrderOf, parseTime } from '../../formats/text/times.ts';
import { AmbiguousValue } from '../../formats/text/values.ts';
import { SHORTEST_TOKEN, withoutSecrets, withoutTokens } from './secrets.ts';
import { CLIENTS, HOURS, LEVELS, REPOS } from './tables.ts';

// These run on many lines at once, as Latin-1, in which an offset in the text is also one in the bytes. They capture
// nothing, because making strings took longer than matching.
const LINE = /[A-Z]{3,10} *, *[^,\n]{8,40}(?:,\d{3}[^,\n]{0,7})?, *ghtorrent(?:-\d{0,9})? +-- +[\w./-]+\.rb:/y;
const CORE_REPO = /ghtorrent\.rb:(?:[^ \t\n]*[ \t])*?[\w.-]+\/[\w.-]+(?=[ \t\r\n])/y;
const API_LINE = /api_client\.rb: */y;
const REQUEST = /(?:Successful|Failed) request/y;
const REQUESTED_REPO = /[^\n]*?URL: *https?:\/\/[^\s/]+(?:\/api\/v3)?\/repos\/[\w.%-]+\/[\w.%-]+/y;

const [SPACE, COMMA, DASH, SLASH, COLON] = [0x20, 0x2c, 0x2d, 0x2f, 0x3a];
const NO_CLIENT = Buffer.from('none');
const HOUR_MS = 3_600_000;
const UNPARSED =
  'That line is not of the form "LEVEL, time, ghtorrent-1 -- stage.rb: message". Give this job only logs of the GHTorrent crawler.';

export async function mapLog(input: MapInput, output: MapOutput, encoding?: string): Promise<void> {
  const { rows } = output;
  const [levels, hours, clients] = [LEVELS.writer(output), HOURS.writer(output), CLIENTS.writer(output)];
  const repos = REPOS.writer(output, input.buckets);

  /** Counts the `owner/name` that ends at `end`, if that is not -1. */
  function countRepo(run: Buffer, end: number, request: number): void {
    if (end < 0) return;
    let start = end - 1;
    while (run[start] !== SLASH) start--;
    while (!isBoundary(run[start - 1] as number)) start--;
    if (end - start <= SHORTEST_TOKEN) repos.columns.repo.add(run, start, end);
    else repos.columns.repo.addString(withoutTokens(run.toString('latin1', start, end)));
    repos.columns.request.add(request);
    repos.columns.core.add(1 - request);
    repos.endRow();
  }

  /** `client` is where the digits after `ghtorrent-` would start. */
  function countApiLine(run: Buffer, text: string, client: number, message: number): void {
    const isRequest = endOf(REQUEST, text, message) >= 0;
    if (run[client - 1] !== DASH || run[client] === SPACE) clients.columns.client.add(NO_CLIENT);
    else clients.columns.client.add(run, client, next(run, client, SPACE));
    clients.columns.request.add(Number(isRequest));
    clients.columns.failed.add(Number(isRequest && text[message] === 'F'));
    clients.endRow();
    if (isRequest) countRepo(run, endOf(REQUESTED_REPO, text, message), 1);
  }

  function countLine(run: Buffer, text: string, at: number): boolean {
    let stage = endOf(LINE, text, at);
    if (stage < 0) return false;
    while (run[stage - 1] !== SPACE) stage--;
    let levelEnd = at;
    while ((run[levelEnd] as number) > COMMA) levelEnd++;
    const stamp = pastSpaces(run, next(run, levelEnd, COMMA) + 1);
    let stampEnd = stage;
    while (run[stampEnd] !== COMMA) stampEnd--;
    const time = quickTime(run, stamp, stampEnd) || unusualTime(text.slice(stamp, stampEnd));
    if (Number.isNaN(time)) return false;

    levels.columns.level.add(run, at, levelEnd);
    levels.endRow();
    hours.columns.hour.add(Math.floor(time / HOUR_MS) - 24 * Math.floor(time / (24 * HOUR_MS)));
    hours.endRow();
    const message = text[stage] === 'a' ? endOf(API_LINE, text, stage) : -1;
    if (message < 0) countRepo(run, endOf(CORE_REPO, text, stage), 0);
    else countApiLine(run, text, pastSpaces(run, stampEnd + 1) + 'ghtorrent-'.length, message);
    return true;
  }

  /** A log copied from a terminal or a web page may have colour codes and no-break spaces. */
  function countTidied(untidy: string): void {
    const line = stripVTControlCharacters(untidy).replaceAll('\u00a0', ' ').trim();
    const bytes = Buffer.from(`${line}\n`);
    const sample = () => withoutSecrets(line);
    if (countLine(bytes, bytes.toString('latin1'), 0)) rows.kept++;
    else if (line) rows.reject('unparsed', rows.lines, sample, () => UNPARSED);
  }

  for await (const run of textRuns(input, { encoding })) {
    const text = run.toString('latin1');
    for (let at = 0, end = 0; at < text.length; at = end + 1) {
      end = text.indexOf('\n', at);
      rows.lines++;
      if (countLine(run, text, at)) rows.kept++;
      else countTidied(decodeText(run, at, end));
    }
  }
  for (const writer of [levels, hours, clients, repos]) writer.close();
}

/** Where a match that starts at `at` ends, or -1. */
function endOf(pattern: RegExp, text: string, at: number): number {
  pattern.lastIndex = at;
  return pattern.test(text) ? pattern.lastIndex : -1;
}

function next(bytes: Buffer, from: number, byte: number): number {
  let at = from;
  while (bytes[at] !== byte) at++;
  return at;
}

function pastSpaces(bytes: Buffer, from: number): number {
  let at = from;
  while (bytes[at] === SPACE) at++;
  return at;
}

const isBoundary = (byte: number) => byte <= SPACE || byte === SLASH || byte === COLON;

/** Only the hour is wanted, and that is the same whether the day or the month comes first. */
function unusualTime(stamp: string): number {
  try {
    return stamp.includes(':') ? parseTime(stamp, dateOrderOf(stamp) ?? 'dmy') : Number.NaN;
  } catch (error) {
    if (error instanceof AmbiguousValue) return Number.NaN;
    throw error;
  }
}
