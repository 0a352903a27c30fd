import { FileError } from '../contracts/errors.ts';
import type { MapInput, MapOutput } from '../contracts/job.ts';
import { asBuffer } from '../formats/bytes.ts';
import type { Conventions } from '../formats/text/conventions.ts';
import { decodeText } from '../formats/text/decode.ts';
import { peek, wholeLines } from '../formats/text/lines.ts';
import { LF } from '../formats/text/text-form.ts';
import { AmbiguousValue } from '../formats/text/values.ts';
import { type Reading, RowCleaner } from './clean.ts';
import type { FileKind } from './columns.ts';
import { type Layout, PUBLISHED_LAYOUTS } from './layout.ts';
import { parseName } from './names.ts';
import { createScanner } from './scanner.ts';

export interface ReadSettings extends Conventions {
  /** Sends every row through the plain code, for the tests that hold the scanner to it. */
  plain?: boolean;
}

type Named = ReturnType<typeof parseName>;
type Readings = Partial<Record<FileKind, Reading>>;
type Runs = AsyncIterable<Uint8Array>;

const START_BYTES = 64 * 1024;
const SIGNS_OF_RESAVING = /\t(Unnamed: |"?-?\d+,\d|(NA|NULL|null|\\N|None|NaN|nan)\t)/;
const CONTENTS = { export: 'events', mentions: 'mentions' };

/** Gives the cleaned rows of a GDELT file to the reading for its kind, and accounts for all the others. */
export async function readRows(
  input: MapInput,
  output: MapOutput,
  readings: Readings,
  settings: ReadSettings,
): Promise<void> {
  const named = parseName(input.name);
  const { start, all: runs } = await peek(wholeLines(input.chunks), START_BYTES);
  const counter = output.rows;
  try {
    const head = asBuffer(start).subarray(0, start.lastIndexOf(LF, START_BYTES - 1) + 1);
    const found =
      publishedLayout(head, named) ?? (await import('./detect-layout.ts')).detectLayout(head, named?.edition);
    const layout = found ?? layoutNamed(named);
    const reading = readingFor(layout, readings, named);
    output.edition = found?.shape.edition;

    const stamp = named && /^\d{14}/.exec(named.slot.id)?.[0];
    const cleaner = new RowCleaner(layout, reading, { counter, conventions: settings, stamp });
    // The scanner knows only empty cells as null.
    const plain = settings.plain || layout.nullWords !== undefined;
    if (layout.delimiter === '\t') await readTabbed(runs, layout, reading, cleaner, counter, plain);
    else await readDelimited(runs, layout, cleaner, counter);
  } catch (error) {
    // Leaving a loop closes the file, which a refusal before the first row would leave open.
    for await (const _ of runs) break;
    throw error instanceof AmbiguousValue ? error.at(counter.lines) : error;
  }
}

/** The usual case, from the first line alone: an id, a date, and as many cells as the file's name promises. */
function publishedLayout(head: Buffer, named: Named): Layout | undefined {
  const line = head.toString('latin1', 0, head.indexOf(LF));
  if (!named || !/^\d+\t\d{8}(\d{6})?\t/.test(line) || SIGNS_OF_RESAVING.test(line)) return undefined;
  const width = line.split('\t').length;
  const { shape } = layoutNamed(named);
  return PUBLISHED_LAYOUTS.find((layout) => layout.shape === shape && layout.widths[0] === width);
}

function layoutNamed(named: Named): Layout {
  const likely = PUBLISHED_LAYOUTS.find(
    ({ shape }) => shape.kind === named?.slot.kind && shape.edition === named.edition,
  );
  return likely ?? (PUBLISHED_LAYOUTS[0] as Layout);
}

/** Refuses a file of the wrong kind, or with a header that lacks columns. The oldest files have no URL. */
function readingFor({ shape, places, headerLine }: Layout, readings: Readings, named: Named): Reading {
  const holds = `holds GDELT ${CONTENTS[shape.kind]}`;
  if (named && named.slot.kind !== shape.kind) {
    throw new FileError(`${holds}, though its name says "${named.slot.kind}". Rename it.`);
  }
  const reading = readings[shape.kind];
  if (!reading) throw new FileError(`${holds}, which this job does not read. Leave it out.`);
  const missing = reading.fields
    .map(({ column }) => column)
    .filter((name) => name !== 'SOURCEURL' && !places.has(name));
  if (missing.length === 0) return reading;
  throw new FileError(
    `has no ${missing.join(', ')} in its header at line ${headerLine}. Export it again with these columns, under GDELT's names.`,
  );
}

async function readTabbed(
  runs: Runs,
  layout: Layout,
  { fields }: Reading,
  cleaner: RowCleaner,
  progress: { lines: number },
  plain = false,
): Promise<void> {
  function unusual(line: Uint8Array): void {
    if (++progress.lines <= layout.headerLine) return;
    const text = layout.resaved ? decodeText(line) : asBuffer(line).toString();
    const cells = text.split('\t');
    cleaner.addCells(layout.resaved ? cells.map(unquote) : cells, progress.lines, () => text.trimEnd());
  }
  const scan = createScanner(layout, fields, {
    unusual,
    scanned(rows) {
      progress.lines += rows.cells / fields.length;
      cleaner.addScanned(rows);
    },
  });
  for await (const run of runs) {
    let at = 0;
    while (at < run.length && (plain || progress.lines < layout.headerLine)) {
      const feed = run.indexOf(LF, at);
      unusual(run.subarray(at, feed));
      at = feed + 1;
    }
    scan(run.subarray(at));
  }
}

/** Spreadsheets quote a cell that holds a comma or a quote even between tabs. */
function unquote(cell: string): string {
  return /^\s*"(.*)"\s*$/s.exec(cell)?.[1]?.replaceAll('""', '"') ?? cell;
}

async function readDelimited(runs: Runs, layout: Layout, cleaner: RowCleaner, progress: { lines: number }) {
  const { CsvScanner } = await import('../formats/csv/scanner.ts');
  const scanner = new CsvScanner(layout.delimiter, (record) => {
    progress.lines = record.line;
    const declaration = record.line === 1 && /^"?sep=/i.test(record.raw());
    if (record.line <= layout.headerLine || declaration) return;
    const cells = record.cells();
    const [width = 0] = layout.widths;
    cleaner.addCells(record.hasWidth(width) ? cells.slice(0, width) : cells, record.line, () => record.raw());
  });
  for await (const run of runs) scanner.push(run);
  scanner.finish();
  progress.lines = scanner.lines;
}
