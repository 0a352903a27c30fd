// Reads the usual lines of a GHTorrent log into columns, and stops at any other. The patterns in
// lib/jobs/crawler-logs/map.ts say what a line is, and a property test holds this to them.

import { hourAt, timeEnd } from './log/time';
import { find, isDigit, isInWord, past, pastName, pastSpaces, pastWord, startOfName } from './log/words';

export const MOST_LINES: u32 = 1024;
/** For each line: where its level starts and ends, in the text, and its hour. */
export const LEVELS = memory.data(8 * MOST_LINES, 8);
export const HOURS = memory.data(8 * MOST_LINES, 8);
/** For each client and each repository: its start and its end, and two flags as doubles. */
export const CLIENTS = memory.data(24 * MOST_LINES, 8);
export const REPOS = memory.data(24 * MOST_LINES, 8);
/** The text lies from here on: the word `none`, the lines, and SLACK bytes more. */
export const TEXT: usize = __heap_base;
export const SLACK: u32 = 64;

export let lines: u32 = 0;
export let clients: u32 = 0;
export let repos: u32 = 0;

/** A word this long may be an access token. */
const LONG_WORD: usize = 34;

/** Reads lines from the offset `from` on, and returns that of the first which it has not read. */
export function readLines(from: u32, to: u32): u32 {
  let at = TEXT + from;
  lines = clients = repos = 0;
  while (at < TEXT + to && lines < MOST_LINES) {
    const end = find(at, 0x0a);
    if (!readLine(at)) break;
    lines++;
    at = end + 1;
  }
  return <u32>(at - TEXT);
}

function readLine(start: usize): bool {
  let levelEnd = start;
  while (<u32>load<u8>(levelEnd) - 0x41 < 26) levelEnd++;
  if (levelEnd - start < 3 || levelEnd - start > 10) return false;
  const hour = hourAt(pastSpaces(past(pastSpaces(levelEnd), ',')));
  if (hour < 0) return false;

  const name = past(pastSpaces(past(timeEnd, ',')), 'ghtorrent');
  const client = load<u8>(name) === 0x2d ? name + 1 : name;
  let clientEnd = client;
  while (client > name && clientEnd - client < 9 && isDigit(load<u8>(clientEnd))) clientEnd++;
  const stage = pastSpaces(past(pastSpaces(past(clientEnd, ' ')), '-- '));
  const api = pastSpaces(past(stage, 'api_client.rb:'));
  const core = past(stage, 'ghtorrent.rb:');
  if (api !== 0) {
    const failed = past(api, 'Failed request') !== 0;
    const isRequest = failed || past(api, 'Successful request') !== 0;
    if (isRequest && !readRequestedRepo(api)) return false;
    if (client === clientEnd) put(CLIENTS, clients++, TEXT, TEXT + 4, isRequest, failed);
    else put(CLIENTS, clients++, client, clientEnd, isRequest, failed);
  } else if (core !== 0) {
    if (!readCoreRepo(core)) return false;
  } else if (stage === 0 || pastWord(stage) === stage || past(pastWord(stage), '.rb:') === 0) return false;

  store<u32>(LEVELS + 4 * lines, start - TEXT);
  store<u32>(LEVELS + 4 * lines, levelEnd - TEXT, 4 * MOST_LINES);
  store<f64>(HOURS + 8 * lines, hour);
  return true;
}

/** The first URL of a message that is under `/repos/owner/name`. */
function readRequestedRepo(message: usize): bool {
  for (let at = find(message, 0x55); load<u8>(at) !== 0x0a; at = find(at + 1, 0x55)) {
    const scheme = past(pastSpaces(past(at, 'URL:')), 'http');
    const host = past(load<u8>(scheme) === 0x73 ? scheme + 1 : scheme, '://');
    if (host === 0) continue;
    let path = host;
    while (isInWord(load<u8>(path)) || <u32>load<u8>(path) - 0x2d < 2) path++;
    if (path === host || load<u8>(path) !== 0x2f) return false;
    const owner = past(path, '/repos/') | past(path, '/api/v3/repos/');
    const name = past(pastName(owner, true), '/');
    const end = pastName(name, true);
    if (name > owner + 1 && end > name) return putRepo(owner, end, true);
  }
  return true;
}

/** The first word of a message that has the form `owner/name`. */
function readCoreRepo(message: usize): bool {
  for (let slash = find(message, 0x2f); load<u8>(slash) !== 0x0a; slash = find(slash + 1, 0x2f)) {
    const start = startOfName(slash);
    const end = pastName(slash + 1, false);
    const before = load<u8>(start - 1);
    const after = load<u8>(end);
    const startsWord = start === message || before === 0x20 || before === 0x09;
    const endsWord = after === 0x20 || after === 0x09 || after === 0x0d || after === 0x0a;
    if (start < slash && end > slash + 1 && startsWord && endsWord) return putRepo(start, end, false);
  }
  return true;
}

function putRepo(start: usize, end: usize, isRequest: bool): bool {
  for (let at = start; at + LONG_WORD <= end; at = pastWord(at) + 1) if (pastWord(at) - at >= LONG_WORD) return false;
  put(REPOS, repos++, start, end, isRequest, !isRequest);
  return true;
}

function put(columns: usize, row: u32, start: usize, end: usize, first: bool, second: bool): void {
  store<u32>(columns + 4 * row, start - TEXT);
  store<u32>(columns + 4 * row, end - TEXT, 4 * MOST_LINES);
  store<f64>(columns + 8 * row, first ? 1 : 0, 8 * MOST_LINES);
  store<f64>(columns + 8 * row, second ? 1 : 0, 16 * MOST_LINES);
}
