import base64 from '#kernels/csv-records';
import { LIMITS } from '../../contracts/limits.ts';
import type { Dialect } from '../csv/dialect.ts';
import { CsvRecord } from '../csv/record.ts';
import { kernelMaker, reserve } from '../kernel.ts';

type Address = { value: number };

interface Kernel extends Record<'capacity' | 'starts' | 'ends' | 'numbers' | 'steps' | 'outcome' | 'input', Address> {
  configure(delimiter: number, escapeByte: number, width: number, fields: number): void;
  read(from: number, to: number): number;
}

/** How the kernel is to read a field. `type` is a place in `TYPES`. */
export interface Step {
  type: number;
  cell: number;
  notNull?: boolean;
  composed?: boolean;
  pointIsDecimal?: boolean;
}

const QUOTE = 0x22;
const BACKSLASH = 0x5c;

function createWorkspace() {
  const kernel = kernelMaker<Kernel>(base64)();
  // The memory never grows again, so these views stay valid.
  const { buffer } = reserve(kernel.memory, kernel.input.value + kernel.capacity.value + 64);
  const integers = ({ value }: Address, length: number) => new Int32Array(buffer as ArrayBuffer, value, length);
  return {
    kernel,
    input: new Uint8Array(buffer, kernel.input.value, kernel.capacity.value),
    starts: integers(kernel.starts, LIMITS.columns),
    ends: integers(kernel.ends, LIMITS.columns),
    steps: integers(kernel.steps, 4 * LIMITS.columns),
    outcome: integers(kernel.outcome, 2),
    numbers: new Float64Array(buffer, kernel.numbers.value, LIMITS.columns),
  };
}

/** One serves all the files of a thread, as a run of lines is read without a pause. */
let shared: ReturnType<typeof createWorkspace> | undefined;

/**
 * Reads ordinary records in WebAssembly: their cells and values appear in `record` and `numbers` with no copying.
 * A property test holds it to the plain code.
 */
export class QuickRecords {
  readonly record: CsvRecord;
  readonly numbers: Float64Array;
  readonly #workspace: ReturnType<typeof createWorkspace>;
  readonly #read: Kernel['read'];
  readonly #outcome: Int32Array;
  readonly #dialect: Dialect;
  #bytes: Buffer = Buffer.alloc(0);
  #width = 0;

  constructor(dialect: Dialect, fields: number) {
    shared ??= createWorkspace();
    this.#workspace = shared;
    this.#read = shared.kernel.read;
    this.#outcome = shared.outcome;
    this.#dialect = dialect;
    this.numbers = shared.numbers.subarray(0, fields);
    this.record = new CsvRecord(dialect.delimiter);
    [this.record.starts, this.record.ends] = [shared.starts, shared.ends];
  }

  /** Takes whole lines of UTF-8, and says whether they fit. */
  load(bytes: Buffer): boolean {
    const { input } = this.#workspace;
    if (bytes.length >= input.length || !/^[\t!#-~]$/.test(this.#dialect.delimiter)) return false;
    input.set(bytes);
    input[bytes.length] = QUOTE;
    this.#bytes = bytes;
    return true;
  }

  plan(width: number, steps: readonly Step[]): void {
    const { kernel, steps: stored } = this.#workspace;
    const { delimiter, backslashes } = this.#dialect;
    steps.forEach(({ type, cell, notNull, composed, pointIsDecimal }, at) => {
      stored.set([type, cell, (notNull ? 1 : 0) | (composed ? 2 : 0) | (pointIsDecimal ? 4 : 0)], 4 * at);
    });
    kernel.configure(delimiter.charCodeAt(0), backslashes ? BACKSLASH : QUOTE, width, steps.length);
    this.#width = width;
  }

  /** Puts the record at `from` in `record` and returns its end, or returns 0 if it is not an ordinary one. */
  next(from: number): number {
    const end = this.#read(from, this.#bytes.length);
    if (end !== 0) this.record.adopt(this.#bytes, from, end, this.#width, this.#outcome[0] as number);
    return end;
  }

  /** Whether `numbers` has all the fields of the last record. If not, one of them needs the plain code. */
  get hasFields(): boolean {
    return this.#outcome[1] === 1;
  }
}
