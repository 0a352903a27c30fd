import kernelBase64 from '#kernels/gdelt-rows';
import { LIMITS } from '../contracts/limits.ts';
import { kernelMaker, reserve } from '../formats/kernel.ts';
import { isNumeric, type Reading } from './fields.ts';

/** The exports of kernels/gdelt-rows.ts. */
export type Kernel = Record<'steps' | 'columns' | 'lines' | 'text' | 'mostRows' | 'mostColumns', { value: number }> & {
  prepare(steps: number, width: number, needed: number, rootColumn: number, wraps: boolean): void;
  scan(from: number, to: number, firstFree: number, firstRow: number): number;
  position(): number;
  used(): number;
};

/** A batch ends once its cells hold this much text, so that they are still in the processor's cache for the job. */
const FULL_BYTES = 2 ** 19;
/** A full batch, and all that the next lines can add to it. Pages that are never touched cost nothing. */
const TEXT_BYTES = FULL_BYTES + 16 * LIMITS.lineBytes;

const makeKernel = kernelMaker<Kernel>(kernelBase64);

/** A kernel, with views of its memory. Each column is seen both as numbers and as spans of text. */
function createWorkspace() {
  const kernel = makeKernel();
  const memory = Buffer.from(reserve(kernel.memory, kernel.text.value + TEXT_BYTES).buffer);
  const [first, mostRows] = [kernel.columns.value, kernel.mostRows.value];
  const columns = Array.from({ length: Math.floor((kernel.lines.value - first) / (8 * mostRows)) }, (_, index) => ({
    numbers: new Float64Array(memory.buffer, first + 8 * mostRows * index, mostRows),
    starts: new Uint32Array(memory.buffer, first + 8 * mostRows * index, mostRows),
    ends: new Uint32Array(memory.buffer, first + 8 * mostRows * index + 4 * mostRows, mostRows),
  }));
  const lines = memory.subarray(kernel.lines.value, kernel.text.value);
  return { kernel, memory, mostRows, columns, lines, text: memory.subarray(kernel.text.value) };
}

type Workspace = ReturnType<typeof createWorkspace>;

/** A batch lasts from one chunk of its file to the next, so each file that is being read has a workspace to itself. */
const idle: Workspace[] = [];

/** Gathers one file's cleaned rows by column, from the kernel and from the plain code, and hands them to a job. */
export class RowBatch {
  count = 0;
  readonly #space = idle.pop() ?? createWorkspace();
  readonly #reading: Reading;
  readonly #columns: (Workspace['columns'][number] & { name: string; numeric: boolean })[];
  /** Where the cells' text ends. */
  #used = 0;

  constructor(reading: Reading) {
    this.#reading = reading;
    this.#columns = Object.entries(reading.fields).map(([name, field], index) => {
      const { numbers, starts, ends } = this.#space.columns[index] as Workspace['columns'][number];
      return { numbers, starts, ends, name, numeric: isNumeric(field) };
    });
  }

  get kernel(): Kernel {
    return this.#space.kernel;
  }

  /** The first column. */
  get ids(): Float64Array {
    return (this.#columns[0] as Workspace['columns'][number]).numbers;
  }

  setSteps(steps: Uint8Array): void {
    this.#space.memory.set(steps, this.kernel.steps.value);
  }

  /** Copies lines to where the kernel can scan them. */
  load(lines: Uint8Array): void {
    this.#space.lines.set(lines);
  }

  /** Has the kernel add rows from loaded lines. Returns how many, which is 0 if the first line is unusual. */
  scan(from: number, to: number): number {
    this.#makeRoom();
    const before = this.count;
    this.count = this.kernel.scan(from, to, this.#used, before);
    this.#used = this.kernel.used();
    return this.count - before;
  }

  add(values: readonly (string | number)[]): void {
    this.#makeRoom();
    const row = this.count++;
    for (const [index, { numbers, starts, ends }] of this.#columns.entries()) {
      const value = values[index] as string | number;
      if (typeof value === 'number') numbers[row] = value;
      else {
        starts[row] = this.#used;
        if (value !== '') this.#used += this.#space.text.write(value, this.#used);
        ends[row] = this.#used;
      }
    }
  }

  moveRow(from: number, to: number): void {
    for (const { numeric, numbers, starts, ends } of this.#columns) {
      for (const values of numeric ? [numbers] : [starts, ends]) values[to] = values[from] as number;
    }
  }

  flush(): void {
    const { count } = this;
    const bytes = this.#space.text.subarray(0, this.#used);
    this.count = 0;
    this.#used = 0;
    if (count === 0) return;
    const columns = this.#columns.map(({ name, numeric, numbers, starts, ends }) => [
      name,
      numeric
        ? numbers.subarray(0, count)
        : { bytes, starts: starts.subarray(0, count), ends: ends.subarray(0, count) },
    ]);
    this.#reading.take(Object.fromEntries(columns), count);
  }

  release(): void {
    idle.push(this.#space);
  }

  #makeRoom(): void {
    if (this.count === this.#space.mostRows || this.#used > FULL_BYTES) this.flush();
  }
}
