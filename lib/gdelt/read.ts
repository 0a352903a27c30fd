import { FileError } from '../contracts/errors.ts';
import type { MapInput, MapOutput } from '../contracts/job.ts';
import { asBuffer } from '../formats/bytes.ts';
import type { Conventions } from '../formats/text/conventions.ts';
import { peek } from '../formats/text/lines.ts';
import { textRuns } from '../formats/text/runs.ts';
import { LF } from '../formats/text/text-form.ts';
import { AmbiguousValue } from '../formats/text/values.ts';
import { loadEntities } from './article-cells.ts';
import { RowBatch } from './batch.ts';
import { RowCleaner } from './clean.ts';
import { ARTICLES, CONTENTS, type FileKind } from './columns.ts';
import type { Reading } from './fields.ts';
import { firstGraph } from './header.ts';
import { type Layout, PUBLISHED_LAYOUTS } from './layout.ts';
import { parseName } from './names.ts';
import { watchingEnd, watchingTimes } from './signs-of-damage.ts';
import { readTabbed } from './tabbed-rows.ts';

export { reading } from './fields.ts';

export interface ReadSettings extends Conventions {
  /** Sends every row through the plain code, for the tests that hold the scanner to it. */
  plain?: boolean;
}

type Named = ReturnType<typeof parseName>;
type Readings = Partial<Record<FileKind, Reading>>;

/** Enough for over a dozen rows. */
const START_BYTES = { articles: 256 * 1024, others: 64 * 1024 };
const PUBLISHED_START = /^(\d+\t\d{8}(\d{6})?|\d{14}-T?\d+\t\d{14})\t/;
const SIGNS_OF_RESAVING = /\t(Unnamed: |"?-?\d+,\d|(NA|NULL|null|\\N|None|NaN|nan)\t)/;
/** An article's own cells have digits around commas. */
const SIGNS_IN_ARTICLES = /\t(Unnamed: |"|(NA|NULL|null|\\N|None|NaN|nan)\t)/;
const FREE_TEXT = /(URL|Identifier|Name)$/;
const JOB_FOR = { export: 'events', mentions: 'mentions', gkg: 'articles' };

/** Gives the cleaned rows of a GDELT file to the reading for its kind, and accounts for all the others. */
export async function readColumns(
  input: MapInput,
  output: MapOutput,
  readings: Readings,
  settings: ReadSettings,
): Promise<void> {
  if (readings.gkg) await loadEntities();
  const named = parseName(input.name);
  const startBytes = readings.gkg ? START_BYTES.articles : START_BYTES.others;
  const end = { open: false };
  const counter = output.rows;
  const warn = counter.warn.bind(counter);
  const { encoding } = settings;
  const text = textRuns({ chunks: watchingEnd(input.chunks, end) }, { encoding, warn: encoding ? warn : undefined });
  const { start, all } = await peek(text, startBytes);
  let batch: RowBatch | undefined;
  try {
    const head = asBuffer(start).subarray(0, start.indexOf(LF, startBytes - 1) + 1 || start.length);
    const found =
      publishedLayout(head, named) ?? (await import('./detect-layout.ts')).detectLayout(head, named?.edition);
    const layout = found ?? layoutExpected(named, readings);
    const reading = readingFor(layout, readings, named);
    output.edition = found?.shape.edition;

    const fields = Object.values(reading.fields);
    const stamp = named && /^\d{14}/.exec(named.slot.id)?.[0];
    batch = new RowBatch(watchingTimes(reading, input.name, counter));
    const cleaner = new RowCleaner(layout, fields, batch, { counter, conventions: settings, stamp });
    // GDELT's own files have stray bytes, and codes are the same in every code page.
    const doubted = layout.resaved && !encoding && fields.some(({ column }) => FREE_TEXT.test(column));
    const runs = doubted ? textRuns({ chunks: all }, { warn }) : all;
    if (layout.delimiter === '\t') await readTabbed(runs, { cleaner, counter, batch, fields, plain: settings.plain });
    else await (await import('./delimited-rows.ts')).readDelimited(runs, cleaner, counter);
    batch.flush();
    if (end.open) cleaner.noteOpenEnd();
  } catch (error) {
    // Leaving a loop closes the file, which a refusal before the first row would leave open.
    for await (const _ of all) break;
    throw error instanceof AmbiguousValue ? error.at(counter.lines) : error;
  } finally {
    batch?.release();
  }
}

/** The usual case, from the first line alone: an id, a date, and as many cells as the file's name promises. */
function publishedLayout(head: Buffer, named: Named): Layout | undefined {
  const line = head.toString('latin1', 0, head.indexOf(LF));
  const shape = layoutNamed(named)?.shape;
  const signs = shape === ARTICLES ? SIGNS_IN_ARTICLES : SIGNS_OF_RESAVING;
  if (!shape || !PUBLISHED_START.test(line) || signs.test(line)) return undefined;
  let width = 1;
  for (let at = line.indexOf('\t'); at >= 0; at = line.indexOf('\t', at + 1)) width++;
  return PUBLISHED_LAYOUTS.find((layout) => layout.shape === shape && layout.widths[0] === width);
}

function layoutNamed(named: Named): Layout | undefined {
  return PUBLISHED_LAYOUTS.find(({ shape }) => shape.kind === named?.slot.kind && shape.edition === named.edition);
}

/** For a file whose content is in no known form, so that its rows are rejected for what they are not. */
function layoutExpected(named: Named, readings: Readings): Layout {
  if (named?.slot.kind.startsWith('gkg') && named.edition === 'GDELT 1.0') throw firstGraph();
  return layoutNamed(named) ?? (PUBLISHED_LAYOUTS.find(({ shape }) => readings[shape.kind]) as Layout);
}

function readingFor({ shape: { kind } }: Layout, readings: Readings, named: Named): Reading {
  const holds = `holds GDELT ${CONTENTS[kind]}`;
  if (named && named.slot.kind !== kind) {
    throw new FileError(`${holds}, though its name says "${named.slot.kind}". Rename it.`);
  }
  const reading = readings[kind];
  if (reading) return reading;
  throw new FileError(`${holds}, which this job does not read. Leave it out, or run the job ${JOB_FOR[kind]} on it.`);
}
