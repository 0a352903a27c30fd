import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { sourceOfBytes } from '../../lib/contracts/byte-source.ts';
import { seededRandom } from '../../lib/contracts/sample.ts';
import { asBuffer } from '../../lib/formats/bytes.ts';
import { unpack } from '../../lib/formats/packing/unpack.ts';
import { zipOf } from '../../lib/formats/packing/zip-writer.ts';
import { DAY_MS } from '../../lib/formats/text/day.ts';
import sampleWithMentions from '../../lib/samples/sector-trends.ts';
import { cached } from './cache.ts';

export const REAL_FILES = resolve(
  process.env.FANLAKE_REAL_DATA ?? resolve(import.meta.dirname, '../../../shared'),
  'data/gdelt',
);

/** Whether generated files are made of real rows, with new ids and dates, or of the demo's. */
export const ROWS = existsSync(REAL_FILES) ? 'real' : 'synthetic';

const START = Date.UTC(2024, 0, 1);
const SLOT_MS = DAY_MS / 96;
const SLOTS_A_MONTH = 31 * 96;
const SLOTS_A_WEEK = 7 * 96;
const EVENTS_A_FILE = 1408;
const MENTIONS_A_FILE = 4500;

type Kind = 'export' | 'mentions';

/** 2,976 zips of events. Month 0 is January 2024, and each further one is the next 31 days. */
export function month(index = 0): Promise<string> {
  return cached(`${ROWS}-month-${index}`, async (folder) => {
    const rows = await rowsOf('export');
    for (let slot = index * SLOTS_A_MONTH; slot < (index + 1) * SLOTS_A_MONTH; slot++) {
      writeZip(folder, slot, 'export', eventLines(rows, slot));
    }
  });
}

/** The first week of month 0, with a mentions file beside each events file. */
export function weekWithMentions(): Promise<string> {
  return cached(`${ROWS}-week`, async (folder) => {
    const [events, mentions] = [await rowsOf('export'), await rowsOf('mentions')];
    for (let slot = 0; slot < SLOTS_A_WEEK; slot++) {
      writeZip(folder, slot, 'export', eventLines(events, slot));
      writeZip(folder, slot, 'mentions', mentionLines(mentions, slot));
    }
  });
}

/** A folder of zips, unzipped. */
export function unzipped(zips: string): Promise<string> {
  return cached(`${basename(zips)}-unzipped`, async (folder) => {
    for (const name of readdirSync(zips)) {
      const text = await textOf(name, readFileSync(join(zips, name)));
      writeFileSync(join(folder, name.replace(/\.zip$/, '')), text, 'latin1');
    }
  });
}

/** The next rows in turn, each as many days older than its slot as it was than its own. */
function eventLines(rows: readonly string[][], slot: number): string[] {
  const added = stampOf(slot);
  const stamps = new Map<number, string>();
  return Array.from({ length: EVENTS_A_FILE }, (_, index) => {
    const row = [...(rows[(slot * EVENTS_A_FILE + index) % rows.length] as string[])];
    const age = daysOf(row[59] as string) - daysOf(row[1] as string);
    const day = stamps.get(age) ?? stampOf(slot - age * 96).slice(0, 8);
    stamps.set(age, day);
    row.splice(0, 4, eventId(slot, index), day, day.slice(0, 6), day.slice(0, 4));
    row[59] = added;
    return row.join('\t');
  });
}

/** As in real files, about 60% of mentions are of an event from an earlier slot: here, of the past day. */
function mentionLines(rows: readonly string[][], slot: number): string[] {
  const random = seededRandom(slot);
  const stamps = Array.from({ length: Math.min(97, slot + 1) }, (_, back) => stampOf(slot - back));
  return Array.from({ length: MENTIONS_A_FILE }, (_, index) => {
    const back = Math.floor(Math.max(0, 1 - index / (0.6 * MENTIONS_A_FILE)) * stamps.length * 0.999);
    const rest = (rows[(slot * MENTIONS_A_FILE + index) % rows.length] as string[]).slice(3);
    return [eventId(slot - back, Math.floor(random() * EVENTS_A_FILE)), stamps[back], stamps[0], ...rest].join('\t');
  });
}

async function rowsOf(kind: Kind): Promise<string[][]> {
  const files =
    ROWS === 'real'
      ? readdirSync(REAL_FILES).map((name) => ({ name, bytes: readFileSync(join(REAL_FILES, name)) }))
      : sampleWithMentions({ seed: 1, scale: 1 }).files;
  const texts = files.filter(({ name }) => name.includes(kind)).map(({ name, bytes }) => textOf(name, bytes));
  const rows = (await Promise.all(texts)).flatMap((text) => text.split(/\r?\n/).map((line) => line.split('\t')));
  return rows.filter((row) => row.length === (kind === 'export' ? 61 : 16));
}

/** As Latin-1, so that every byte survives. */
export async function textOf(name: string, bytes: Uint8Array): Promise<string> {
  let text = '';
  for await (const chunk of unpack(sourceOfBytes(bytes), name).chunks) text += asBuffer(chunk).toString('latin1');
  return text;
}

function writeZip(folder: string, slot: number, kind: Kind, lines: readonly string[]): void {
  const name = `${stampOf(slot)}.${kind}.CSV`;
  writeFileSync(join(folder, `${name}.zip`), zipOf(name, Buffer.from(`${lines.join('\n')}\n`, 'latin1')));
}

function eventId(slot: number, index: number): string {
  return String(1_100_000_000 + slot * EVENTS_A_FILE + index);
}

export function stampOf(slot: number): string {
  return new Date(START + slot * SLOT_MS).toISOString().replace(/\D/g, '').slice(0, 14);
}

function daysOf(stamp: string): number {
  return Date.UTC(Number(stamp.slice(0, 4)), Number(stamp.slice(4, 6)) - 1, Number(stamp.slice(6, 8))) / DAY_MS;
}
