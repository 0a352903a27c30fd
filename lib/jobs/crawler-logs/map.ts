import { stripVTControlCharacters } from 'node:util';
import type { MapInput, MapOutput } from '../../contracts/job.ts';
import { decodeText } from '../../formats/text/decode.ts';
import { wholeLines } from '../../formats/text/lines.ts';
import { quickTime } from '../../formats/text/quick-values.ts';
import { dateOrderOf, parseTime } from '../../formats/text/times.ts';
import { AmbiguousValue } from '../../formats/text/values.ts';
import { jsonBlock } from '../../shapes/json-block.ts';
import { KeyTable } from '../../shapes/key-table.ts';
import { SHORTEST_TOKEN, withoutSecrets, withoutTokens } from './secrets.ts';
import { Tally } from './tally.ts';

/** The partition of the small tables. Repositories go to hash buckets. */
export const TOTALS = 'all';
export const REQUESTS = 0;
export const CORE_LINES = 1;

const KEYS_HELD = 2 ** 19;
const HOUR_MS = 3_600_000;

// These run on a whole run of lines as Latin-1, in which an offset in the text is also one in the bytes.
const LINE =
  /(([A-Z]{3,10}) *, *)([^,\n]{8,40}(?:,\d{3}[^,\n]{0,7})?), *ghtorrent(?:-(\d{0,9}))? +-- +([\w./-]+)\.rb: */y;
const REQUEST = /(?:Successful|Failed) request/y;
const REQUESTED_REPO = /[^\n]*?URL: *https?:\/\/[^\s/]+(?:\/api\/v3)?\/repos\/([\w.%-]+\/[\w.%-]+)/y;
const FIRST_REPO_WORD = /(?:[^ \t\n]*[ \t])*?([\w.-]+\/[\w.-]+)(?=[ \t\r\n])/y;

export async function mapLog(input: MapInput, output: MapOutput): Promise<void> {
  const { rows } = output;
  let tally = new Tally();
  let repos = new KeyTable(2);

  function flush(): void {
    if (tally.levels.size > 0) output.emit(TOTALS, jsonBlock(tally.entries()));
    for (const [bucket, block] of repos.split(input.buckets)) output.emit(String(bucket), block);
    [tally, repos] = [new Tally(), new KeyTable(2)];
  }

  /** Counts the repository that `pattern` ends in, if it matches at `at`. */
  function countRepo(pattern: RegExp, field: number, run: Buffer, text: string, at: number): void {
    const repo = matchAt(pattern, text, at)?.[1];
    if (repo === undefined) return;
    const end = pattern.lastIndex;
    const key =
      repo.length > SHORTEST_TOKEN
        ? repos.find(Buffer.from(withoutTokens(repo)))
        : repos.find(run, end - repo.length, end);
    repos.add(key, field, 1);
  }

  function parseLine(run: Buffer, text: string, at: number): boolean {
    const line = matchAt(LINE, text, at);
    if (!line) return false;
    const [{ length }, lead = '', level = '', stamp = '', client, stage] = line;
    const time = quickTime(run, at + lead.length, at + lead.length + stamp.length) || unusualTime(stamp);
    if (Number.isNaN(time)) return false;
    tally.addLevel(level, 1);
    tally.addHour(((Math.floor(time / HOUR_MS) % 24) + 24) % 24, 1);
    const message = at + length;
    if (stage === 'ghtorrent') countRepo(FIRST_REPO_WORD, CORE_LINES, run, text, message);
    if (stage !== 'api_client') return true;
    const isRequest = matchAt(REQUEST, text, message) !== null;
    tally.addClient(client || 'none', 1, Number(isRequest), Number(isRequest && text[message] === 'F'));
    if (isRequest) countRepo(REQUESTED_REPO, REQUESTS, run, text, message);
    return true;
  }

  /** A log copied from a terminal or a web page may have colour codes and no-break spaces. */
  function parseTidied(untidy: string): void {
    const line = stripVTControlCharacters(untidy).replaceAll('\u00a0', ' ').trim();
    const bytes = Buffer.from(`${line}\n`);
    if (parseLine(bytes, bytes.toString('latin1'), 0)) rows.kept++;
    else if (line) rows.reject('unparsed', rows.lines, () => withoutSecrets(line));
  }

  for await (const run of wholeLines(input.chunks, input.head)) {
    const text = run.toString('latin1');
    for (let at = 0, end = 0; at < text.length; at = end + 1) {
      end = text.indexOf('\n', at);
      rows.lines++;
      if (parseLine(run, text, at)) rows.kept++;
      else parseTidied(decodeText(run, at, end));
    }
    if (repos.size + tally.clients.size + tally.levels.size >= KEYS_HELD) flush();
  }
  flush();
}

function matchAt(pattern: RegExp, text: string, at: number): RegExpExecArray | null {
  pattern.lastIndex = at;
  return pattern.exec(text);
}

/** Only the hour is wanted, and that is the same whether the day or the month comes first. */
function unusualTime(stamp: string): number {
  try {
    return stamp.includes(':') ? parseTime(stamp, dateOrderOf(stamp) ?? 'dmy') : Number.NaN;
  } catch (error) {
    if (error instanceof AmbiguousValue) return Number.NaN;
    throw error;
  }
}
