import { LF } from '../formats/text/text-form.ts';
import type { RowBatch } from './batch.ts';
import type { Field } from './fields.ts';
import { USUAL_IDS } from './joined-rows.ts';
import type { Layout } from './layout.ts';
import { nextRecord } from './records.ts';

/** Takes a file's records in order: either many that the kernel has added to the batch, or one that it has not. */
export interface RecordTaker {
  /** The layout of the next record, if the kernel may read it. */
  scannable(): Layout | undefined;
  scanned(rows: number): void;
  /** With its line ends. */
  unusual(record: Buffer): void;
}

const TYPES: readonly Field['type'][] = [
  ...(['whole', 'real', 'day', 'time', 'dayOfTime', 'text', 'numbered'] as const),
  ...(['eventCode', 'baseCode', 'rootCode', 'list', 'language', 'title'] as const),
];
const STEP_BYTES = 24;
/** Lines are copied to the kernel this many bytes at a time, so that they are still in the cache when it reads them. */
const WINDOW_BYTES = 128 * 1024;

/**
 * Reads runs of whole tab-separated records with vector instructions, and makes no string or object for a row.
 * With `wraps`, lines without a tab belong to the record before them.
 */
export function createScanner(batch: RowBatch, fields: readonly Field[], wraps: boolean, taker: RecordTaker) {
  let prepared: Layout | undefined;

  function endOfRecord(lines: Buffer, within: number): number {
    const end = lines.indexOf(LF, within) + 1 || lines.length;
    return wraps ? nextRecord(lines, end) : end;
  }

  function scanWindow(window: Buffer): void {
    batch.load(window);
    for (let at = 0; at < window.length; ) {
      const layout = taker.scannable();
      if (layout && layout !== prepared) prepare(batch, fields, layout, wraps);
      prepared = layout;
      const rows = layout ? batch.scan(at, window.length) : 0;
      const end = rows > 0 ? batch.kernel.position() : endOfRecord(window, at);
      if (rows > 0) taker.scanned(rows);
      else taker.unusual(window.subarray(at, end));
      at = end;
    }
  }

  return (run: Buffer): void => {
    for (let start = 0; start < run.length; ) {
      const end = endOfRecord(run, start + WINDOW_BYTES);
      scanWindow(run.subarray(start, end));
      start = end;
    }
  };
}

/** A job reads file after file with the same fields and layout. */
let last: ReturnType<typeof planScan> | undefined;

function prepare(batch: RowBatch, fields: readonly Field[], layout: Layout, wraps: boolean): void {
  const isSame = last?.layout === layout && last.fields.length === fields.length;
  if (!last || !isSame || last.fields.some((field, at) => field !== fields[at])) last = planScan(fields, layout);
  const { steps, width, needed, root } = last;
  batch.setSteps(steps);
  // No line has 0 cells, so the kernel leaves all of a file that is too wide for it to the plain code.
  const fits = width <= batch.kernel.mostColumns.value;
  batch.kernel.prepare(fields.length, fits ? width : 0, fits ? needed : 0, root, wraps);
}

function planScan(fields: readonly Field[], layout: Layout) {
  const { widths, places } = layout;
  const [width = 0] = widths;
  const placeOf = (column: string) => ((places.get(column) ?? width) < width ? (places.get(column) as number) : -1);
  const steps = Buffer.allocUnsafe(fields.length * STEP_BYTES);
  fields.forEach(({ column, type, rejects, item = 0, most = Number.MAX_SAFE_INTEGER }, index) => {
    const at = index * STEP_BYTES;
    steps.writeInt32LE(TYPES.indexOf(type), at);
    steps.writeInt32LE(placeOf(column), at + 4);
    steps.writeInt32LE(rejects ? 1 : 0, at + 8);
    steps.writeInt32LE(item, at + 12);
    steps.writeDoubleLE(column === 'GLOBALEVENTID' ? USUAL_IDS.most : most, at + 16);
  });
  const root = placeOf('EventRootCode');
  const needed = Math.max(root, ...fields.map(({ column }) => placeOf(column))) + 1;
  return { fields, layout, steps, width, needed, root };
}
