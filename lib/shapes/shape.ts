import { RunError } from '../contracts/errors.ts';
import type { BlockSource, ReduceInput, ReduceOutput, StoredBlock } from '../contracts/job.ts';
import type { TableSchema } from '../contracts/table.ts';
import type { Columns } from './columns.ts';
import type { Frame } from './frame.ts';

/** Gathers one table's rows from the blocks of a partition, which come in order of precedence. */
export interface Collector<Schema extends Columns = Columns> {
  /** Returns false for another table's block. */
  take(block: StoredBlock): boolean;
  finish(): Frame<Schema>;
  /** Gives its memory to the next collector, which spoils the finished rows. */
  release(): void;
}

/** A table, with the way that its rows are put together. */
export abstract class Shape<Schema extends Columns = Columns> {
  abstract readonly table: TableSchema;
  abstract collector(partition: string, output: ReduceOutput): Collector<Schema>;

  /** The table's finished rows in a partition that holds no other table. */
  async collect(input: ReduceInput, output: ReduceOutput): Promise<Frame<Schema>> {
    const [frame] = await collectTables([this as Shape<Schema>], input, output);
    return frame;
  }

  /** As `collect`, for big partitions: the rows last only until `use` returns, and their memory is used again. */
  lend<Result>(input: ReduceInput, output: ReduceOutput, use: (rows: Frame<Schema>) => Result): Promise<Result> {
    return lendTables([this as Shape<Schema>], input, output, ([frame]) => use(frame));
  }

  /** Collects the rows and writes them. */
  async reduce(input: ReduceInput, output: ReduceOutput): Promise<Frame<Schema>> {
    const [frame] = await reduceTables([this as Shape<Schema>], input, output);
    return frame;
  }
}

export type FrameOf<Table> = Table extends Shape<infer Schema> ? Frame<Schema> : never;
type Frames<Shapes> = { [At in keyof Shapes]: FrameOf<Shapes[At]> };

/** The finished rows of tables that share partitions. One that has no block in this partition has no rows. */
export async function collectTables<const Shapes extends readonly Pick<Shape, 'collector'>[]>(
  shapes: Shapes,
  input: ReduceInput,
  output: ReduceOutput,
): Promise<Frames<Shapes>> {
  const collectors = await collectorsOf(shapes, input, output);
  return collectors.map((collector) => collector.finish()) as Frames<Shapes>;
}

/** As `collectTables`, with rows that last only until `use` returns. */
export async function lendTables<const Shapes extends readonly Pick<Shape, 'collector'>[], Result>(
  shapes: Shapes,
  input: ReduceInput,
  output: ReduceOutput,
  use: (frames: Frames<Shapes>) => Result,
): Promise<Result> {
  const collectors = await collectorsOf(shapes, input, output);
  const result = await use(collectors.map((collector) => collector.finish()) as Frames<Shapes>);
  for (const collector of collectors) collector.release();
  return result;
}

/** Collects the tables, and writes those that have rows. */
export async function reduceTables<const Shapes extends readonly Pick<Shape, 'collector' | 'table'>[]>(
  shapes: Shapes,
  input: ReduceInput,
  output: ReduceOutput,
): Promise<Frames<Shapes>> {
  const frames = await collectTables(shapes, input, output);
  shapes.forEach(({ table }, at) => {
    const frame = (frames as readonly Frame[])[at] as Frame;
    if (frame.length > 0) frame.writeTo(output, table);
  });
  return frames;
}

async function collectorsOf(shapes: readonly Pick<Shape, 'collector'>[], input: ReduceInput, output: ReduceOutput) {
  const collectors = shapes.map((shape) => shape.collector(input.partition, output));
  for await (const block of input.partials) {
    if (collectors.some((collector) => collector.take(block))) continue;
    throw new RunError(
      `The rows of ${block.file.address} were stored with other columns than the job now has. Read the dataset's files again with fanlake dataset rebuild, or give this run another --name.`,
    );
  }
  return collectors;
}

/** True of a file under the feed's own name. Two such files never hold the same row. */
export function isSlotsOwn({ slot, isCopy }: BlockSource): boolean {
  return slot !== undefined && !isCopy;
}
