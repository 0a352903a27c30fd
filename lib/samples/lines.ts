import { DAY_MS, dayText } from '../formats/text/day.ts';

const LINES_A_CHUNK = 4096;

/** `count` generated lines in chunks of about a megabyte, so that a benchmark can write gigabytes of them. */
export function* sampleLines(count: number, line: () => string): Generator<Uint8Array> {
  for (let done = 0; done < count; done += LINES_A_CHUNK) {
    yield Buffer.from(`${Array.from({ length: Math.min(LINES_A_CHUNK, count - done) }, line).join('\n')}\n`);
  }
}

/** One of `choices`. A `skew` above 1 favours the first. */
export function pick<Choice>(random: () => number, choices: readonly Choice[], skew = 1): Choice {
  return choices[Math.floor(random() ** skew * choices.length)] as Choice;
}

/** Gives random times to the second, such as `2015-01-04 17:10:52`, in the `days` that start at `first`. */
export function randomTimes(random: () => number, first: string, days: number, separator = ' '): () => string {
  const dates = Array.from({ length: days }, (_, day) => dayText(Date.parse(first) / DAY_MS + day) + separator);
  const sixty = Array.from({ length: 60 }, (_, number) => String(number).padStart(2, '0'));
  const hours = sixty.slice(0, 24);
  return () => `${pick(random, dates)}${pick(random, hours)}:${pick(random, sixty)}:${pick(random, sixty)}`;
}

export function randomHex(random: () => number, length: number): string {
  let hex = '';
  while (hex.length < length) hex += (2 ** 24 + Math.floor(random() * 2 ** 24)).toString(16).slice(1);
  return hex.slice(0, length);
}
