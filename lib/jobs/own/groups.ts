import { RunError } from '../../contracts/errors.ts';
import type { Cell, ColumnType } from '../../contracts/table.ts';
import { DAY_MS, dayNumber, dayText, isDay } from '../../formats/text/day.ts';
import { compareUtf8 } from '../../formats/text/decode.ts';
import { jsonBlock } from '../../shapes/json-block.ts';
import { bucketOf } from '../../shapes/key-table.ts';
import type { Aggregate, Definition } from './definition.ts';

/** A key as JSON, and for each measure how many values it has met and what they come to. */
export type Group = [key: string, states: [count: number, value: number][]];

const add = (a: number, b: number) => a + b;
const COMBINE: Record<Aggregate, typeof add> = { count: add, sum: add, mean: add, min: Math.min, max: Math.max };

export const AGGREGATES = Object.keys(COMBINE);

/** The groups of a job made with `defineJob`. */
export class Groups {
  readonly #groups = new Map<string, Group[1]>();
  readonly #job: string;
  readonly #key: [string, ColumnType][];
  readonly #measures: [string, Aggregate][];

  constructor({ name, groupBy, measures }: Pick<Definition, 'name' | 'groupBy' | 'measures'>) {
    this.#job = name;
    this.#key = Object.entries(groupBy);
    this.#measures = Object.entries(measures);
  }

  get size(): number {
    return this.#groups.size;
  }

  addEntry(entry: Readonly<Record<string, unknown>>): void {
    const key = this.#key.map(([name, type]) => this.#cellOf(entry, name, type));
    const states = this.#measures.map(([name, aggregate]): Group[1][number] => {
      const value = aggregate === 'count' ? 1 : this.#cellOf(entry, name, 'double');
      return value === null ? [0, 0] : [1, Number(value)];
    });
    this.addGroup([JSON.stringify(key), states]);
  }

  addGroup([key, states]: Group): void {
    const held = this.#groups.get(key);
    if (!held) this.#groups.set(key, states);
    held?.forEach((state, measure) => {
      const [count, value] = states[measure] ?? [0, 0];
      if (count > 0) state[1] = state[0] > 0 ? COMBINE[this.#measures[measure]?.[1] ?? 'sum'](state[1], value) : value;
      state[0] += count;
    });
  }

  /** One block for each hash bucket that has groups. This is then empty. */
  drain(buckets: number): [number, Uint8Array][] {
    const parts = Array.from({ length: buckets }, (): Group[] => []);
    for (const group of this.#groups) {
      const key = Buffer.from(group[0]);
      parts[bucketOf(key, 0, key.length, buckets)]?.push(group);
    }
    this.#groups.clear();
    return parts.flatMap((part, bucket) => (part.length > 0 ? [[bucket, jsonBlock(part)]] : []));
  }

  /** The table's rows, sorted by key. */
  rows(): Cell[][] {
    const rows = [...this.#groups].map(([key, states]) => [
      ...(JSON.parse(key) as Cell[]),
      ...states.map(([count, value], at) =>
        count === 0 ? null : this.#measures[at]?.[1] === 'mean' ? value / count : value,
      ),
    ]);
    return rows.sort((a, b) => this.#key.reduce((order, _, at) => order || compareCells(a[at], b[at]), 0));
  }

  /** A row of `rows` with its dates and times spelled out, and long text cut. */
  shown(row: readonly Cell[]): Cell[] {
    return row.map((cell, at) => {
      if (typeof cell !== 'number') return cell?.slice(0, 60) ?? null;
      const type = this.#key[at]?.[1];
      return type === 'date' ? dayText(cell) : type === 'timestamp' ? new Date(cell).toISOString() : cell;
    });
  }

  #cellOf(entry: Readonly<Record<string, unknown>>, name: string, type: ColumnType): Cell {
    const value = entry[name];
    const time = value instanceof Date ? value.getTime() : Number.NaN;
    if (value === null) return null;
    if (type === 'text' && typeof value === 'string') return value || null;
    if (type === 'date' && typeof value === 'string' && isDay(value)) return dayNumber(value);
    if (type === 'date' && !Number.isNaN(time)) return Math.floor(time / DAY_MS);
    if (type === 'timestamp' && !Number.isNaN(time)) return time;
    if ((type === 'int' && Number.isSafeInteger(value)) || (type === 'double' && Number.isFinite(value)))
      return Number(value);
    const given = typeof value === 'string' ? JSON.stringify(value) : String(value);
    throw new RunError(
      `The map of ${this.#job} gave ${given} for "${name}". Make it give a value of type ${type}, or null.`,
    );
  }
}

function compareCells(a: Cell = null, b: Cell = null): number {
  if (a === null || b === null) return Number(b === null) - Number(a === null);
  return typeof a === 'string' ? compareUtf8(a, String(b)) : a - Number(b);
}
