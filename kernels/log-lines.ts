// Reads the usual lines of a GHTorrent log into columns, and stops at any other. The patterns in
// lib/crawler-log/read.ts say what a line is, and a property test holds this to them.

import { hourAt, timeEnd } from './log/time';
import { find, isDigit, isInWord, past, pastName, pastSpaces, pastWord, startOfName } from './log/words';

export const MOST_LINES: u32 = 1024;
/** The columns of `LOG_LINE`, each 8 bytes a line: doubles, or where the texts start and then where they end. */
export const COLUMNS = memory.data(7 * 8 * MOST_LINES, 8);
const LEVEL = 0;
const CLIENT = 1;
const REPO = 2;
const HOUR = 3;
const REQUEST = 4;
const FAILED = 5;
const CORE = 6;
/** The text lies from here on: the word `none`, the lines, and SLACK bytes more. */
export const TEXT: usize = __heap_base;
export const SLACK: u32 = 64;

/** How many lines the columns hold. The caller sets it back to 0. */
export let lines: u32 = 0;

/** A word this long may be an access token. */
const LONG_WORD: usize = 34;

/** Reads lines from the offset `from` on, and returns that of the first which it has not read. */
export function readLines(from: u32, to: u32): u32 {
  let at = TEXT + from;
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
  const failed = past(api, 'Failed request') !== 0;
  const isRequest = failed || past(api, 'Successful request') !== 0;
  putText(CLIENT, TEXT, TEXT);
  putText(REPO, TEXT, TEXT);
  if (api !== 0) {
    if (isRequest && !readRequestedRepo(api)) return false;
    if (client === clientEnd) putText(CLIENT, TEXT, TEXT + 4);
    else putText(CLIENT, client, clientEnd);
  } else if (core !== 0) {
    if (!readCoreRepo(core)) return false;
  } else if (stage === 0 || pastWord(stage) === stage || past(pastWord(stage), '.rb:') === 0) return false;

  putText(LEVEL, start, levelEnd);
  putNumber(HOUR, hour);
  putNumber(REQUEST, <i32>isRequest);
  putNumber(FAILED, <i32>failed);
  putNumber(CORE, <i32>(core !== 0));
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
    if (name > owner + 1 && end > name) return putRepo(owner, end);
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
    if (start < slash && end > slash + 1 && startsWord && endsWord) return putRepo(start, end);
  }
  return true;
}

function putRepo(start: usize, end: usize): bool {
  for (let at = start; at + LONG_WORD <= end; at = pastWord(at) + 1) if (pastWord(at) - at >= LONG_WORD) return false;
  putText(REPO, start, end);
  return true;
}

function putText(column: u32, start: usize, end: usize): void {
  const address = COLUMNS + 8 * MOST_LINES * column + 4 * lines;
  store<u32>(address, start - TEXT);
  store<u32>(address, end - TEXT, 4 * MOST_LINES);
}

function putNumber(column: u32, value: i32): void {
  store<f64>(COLUMNS + 8 * (MOST_LINES * column + lines), value);
}
