import type { Headline, ReduceInput, ReduceOutput } from '../../contracts/job.ts';
import { batchOfRows } from '../../contracts/table.ts';
import { DAY_MS, dayText } from '../../formats/text/day.ts';
import { jsonBlock, jsonBlocks } from '../../shapes/json-block.ts';
import { sortedKeys } from '../../shapes/key-order.ts';
import { KeyTable } from '../../shapes/key-table.ts';
import type { Sessions } from './sessions.ts';
import { isDropped, type Settings } from './settings.ts';
import { BY_DAY, BY_IP, GROUPED, writeKept } from './tables.ts';

type Day = [day: number, sessions: number, duration: number, longest: number];

const [SESSIONS, DURATION, TRAFFIC] = [0, 1, 2];
const DAYS = 'all';
const DAYS_SHOWN = 7;

/** The sums of one bucket of sessions, which the second round adds up by name, by address and by day. */
export class Totals {
  readonly #names = new KeyTable(3);
  readonly #addresses = new KeyTable(1);
  readonly #days = new Map<number, Day>();

  add(sessions: Sessions, filtered: Uint32Array): void {
    const [times, durations, traffic] = [
      sessions.numbers('accessed_at'),
      sessions.numbers('session_duration'),
      sessions.numbers('consumed_traffic'),
    ];
    const [names, addresses] = [sessions.text('person_name'), sessions.text('ip_address')];
    for (let row = 0; row < times.length; row++) {
      const address = this.#addresses.find(addresses.bytes, addresses.starts[row], addresses.ends[row]);
      this.#addresses.add(address, 0, traffic[row] ?? Number.NaN);
      const duration = durations[row] ?? 0;
      addDay(this.#days, Math.floor((times[row] ?? 0) / DAY_MS), 1, duration, duration);
    }
    for (const row of filtered) {
      const name = this.#names.find(names.bytes, names.starts[row], names.ends[row]);
      this.#names.add(name, SESSIONS, 1);
      this.#names.add(name, DURATION, durations[row] ?? 0);
      this.#names.add(name, TRAFFIC, traffic[row] ?? Number.NaN);
    }
  }

  /** A table whose key is dropped is left out whole: its rows would mean nothing, and their order would tell. */
  emit(output: ReduceOutput, buckets: number, settings: Settings): void {
    for (const [key, prefix, table] of [
      ['person_name', 'names', this.#names],
      ['ip_address', 'addresses', this.#addresses],
    ] as const) {
      if (isDropped(settings, key)) continue;
      for (const [bucket, block] of table.split(buckets)) output.emit(`${prefix}-${bucket}`, block);
    }
    if (this.#days.size > 0 && !isDropped(settings, 'day')) output.emit(DAYS, jsonBlock([...this.#days.values()]));
  }
}

export async function writeTotals({ partition, blocks }: ReduceInput, output: ReduceOutput, settings: Settings) {
  if (partition === DAYS) return writeDays(blocks, output, settings);
  const byName = partition.startsWith('names');
  const table = new KeyTable(byName ? 3 : 1);
  for await (const block of blocks) table.addBlock(block);
  const keys = sortedKeys(table);
  if (!byName) return writeKept(output, settings, BY_IP, [table.textColumn(keys), table.numberColumn(keys, 0)]);
  const sessions = table.numberColumn(keys, SESSIONS);
  const means = table.numberColumn(keys, DURATION).map((duration, row) => duration / (sessions[row] ?? 1));
  writeKept(output, settings, GROUPED, [table.textColumn(keys), sessions, means, table.numberColumn(keys, TRAFFIC)]);
}

async function writeDays(blocks: ReduceInput['blocks'], output: ReduceOutput, settings: Settings): Promise<void> {
  const days = new Map<number, Day>();
  for await (const some of jsonBlocks<Day[]>(blocks)) for (const day of some) addDay(days, ...day);
  const rows = [...days.values()]
    .sort(([a], [b]) => a - b)
    .map(([day, sessions, duration, longest]): Day => [day, sessions, duration / sessions, longest]);
  writeKept(output, settings, BY_DAY, batchOfRows(BY_DAY, rows));
  const kept = <Item>(items: Item[]) => items.filter((_, at) => !isDropped(settings, BY_DAY.columns[at]?.name ?? ''));
  output.note({
    title:
      rows.length > DAYS_SHOWN
        ? `Sessions on the last ${DAYS_SHOWN} of ${rows.length} days, with durations in seconds`
        : 'Sessions by day, with durations in seconds',
    columns: kept(BY_DAY.columns.map(({ name }) => name)),
    rows: rows
      .slice(-DAYS_SHOWN)
      .map(([day, sessions, mean, longest]) => kept([dayText(day), sessions, Math.round(mean), longest])),
  } satisfies Headline);
}

function addDay(days: Map<number, Day>, day: number, sessions: number, duration: number, longest: number): void {
  const sums = days.get(day) ?? [day, 0, 0, 0];
  if (sums[1] === 0) days.set(day, sums);
  sums[1] += sessions;
  sums[2] += duration;
  sums[3] = Math.max(sums[3], longest);
}
