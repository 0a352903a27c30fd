import { createHash } from 'node:crypto';
import type { Identity } from '../contracts/files.ts';
import type { Headline, Job, JobOptions, Recipe } from '../contracts/job.ts';
import type { Cell } from '../contracts/table.ts';
import type { RecordFormat } from '../formats/records/format.ts';
import { holdFields, startDocumentOf } from '../formats/records/json-lines.ts';
import { objectOn } from '../formats/records/json-paths.ts';
import { findRecordStart } from '../formats/records/read.ts';
import { CONVENTION_FLAGS, conventionsOf, ENCODING_FLAG } from '../formats/text/conventions.ts';
import { findLineStart } from '../formats/text/lines.ts';
import { identifyText } from '../intake/data-files.ts';
import { firstRows } from '../shapes/preview.ts';
import { check } from './check.ts';
import {
  type Columns,
  type Definition,
  declared,
  type Measures,
  type RowsDefinition,
  type TotalsDefinition,
} from './definition.ts';
import { entryAdder } from './entries.ts';
import { Mapper, type OwnJob } from './mapper.ts';
import { objectReader, readLines } from './rows.ts';
import { linesIn } from './source-line.ts';
import { type OwnTable, tableOf } from './table.ts';

const ROWS_SHOWN = 8;

type Facts = { rows: number; first: Cell[][] };

/** A job that reads CSV, JSON Lines or plain lines, and writes one table of totals or of rows. */
export function defineJob<
  const Input extends Columns | 'lines',
  const Declared extends Columns,
  const Totals extends Measures = Record<never, never>,
  const Key extends keyof Declared & string = never,
>(typed: TotalsDefinition<Input, Declared, Totals> | RowsDefinition<Input, Declared, Key>): Job {
  const definition = typed as unknown as Definition;
  check(definition);
  const { name, input, flags = [] } = definition;
  const table = tableOf(definition);
  const fields = input === 'lines' ? [] : declared(input);
  const read = input === 'lines' ? readLines : objectReader(fields);
  const job: OwnJob = { definition, table, addEntry: entryAdder(table.fields), source: linesIn(new Error())[1] };
  // A flag of the job's own keeps its meaning, even under the name of one of these.
  const readerFlags = (input === 'lines' ? [ENCODING_FLAG] : CONVENTION_FLAGS).filter(
    (flag) => !flags.some((own) => own.name === flag.name),
  );
  return {
    name,
    summary: definition.summary ?? name,
    mode: table.day ? 'accumulate' : 'snapshot',
    flags: [...flags, ...readerFlags],
    configure(options) {
      const conventions = conventionsOf(optionsAmong(options, readerFlags));
      return recipeOf(job, read, { fields, conventions, declaredByUser: true }, options);
    },
  };
}

function recipeOf(job: OwnJob, read: typeof readLines, format: RecordFormat, options: JobOptions): Recipe {
  const { table, definition } = job;
  const readsLines = definition.input === 'lines';
  return {
    tables: [table.schema],
    ...(table.day
      ? { settings: optionsAmong(options, definition.flags ?? []), revision: revisionOf(definition) }
      : { bytesPerBucket: table.bytesPerBucket }),
    identify: readsLines ? identifyText : (name, named) => identifyRecords(name, named, format),
    findRecordStart: (head, window) =>
      readsLines ? findLineStart(head, window, format.conventions.encoding) : findRecordStart(head, window, format),
    async map(input, output) {
      const mapper = new Mapper(job, options, input, output);
      await read(input, output.rows, format, mapper);
      mapper.writer.close();
    },
    reduce: (input, output) =>
      table.shape.lend(input, output, (frame) => {
        if (frame.length === 0) return;
        frame.writeTo(output, table.schema);
        const first = firstRows(frame.only(table.schema.columns.map(({ name }) => name)), ROWS_SHOWN);
        output.note({ rows: frame.length, first } satisfies Facts);
      }),
    headline: (facts) => headlineOf(facts as Facts[], table),
  };
}

/** A run that accumulates reduces only the days that it changes, and so knows only their rows. */
function headlineOf(facts: readonly Facts[], { schema, day, key }: OwnTable): Headline | undefined {
  if (day && facts.length === 0) return undefined;
  const rows = facts.reduce((sum, fact) => sum + fact.rows, 0);
  const days = day ? ` in the ${facts.length === 1 ? 'day' : `${facts.length} days`} written` : '';
  const scope = day && key && !key.includes(day.name) ? `, one for each ${[...key, day.name].join(' and ')}` : '';
  return {
    title: `${schema.name}: ${rows.toLocaleString('en-US')} ${rows === 1 ? 'row' : 'rows'}${days}${scope}`,
    columns: schema.columns.map(({ name }) => name),
    rows: facts.flatMap(({ first }) => first).slice(0, ROWS_SHOWN),
  };
}

/** Where a name leaves doubt, lines of JSON are data if they hold the job's columns, and not otherwise. */
function identifyRecords(name: string, named: boolean, { fields }: RecordFormat): Identity | undefined {
  const identity = identifyText(name, named);
  const asText = identity?.byContent;
  if (!asText) return identity;
  return {
    byContent(lines, peers) {
      if (holdFields(lines, fields) || startDocumentOf(lines, fields)) return {};
      return lines.some(objectOn) && /^\s*\{/.test(lines[0] ?? '') ? undefined : asText(lines, peers);
    },
  };
}

function revisionOf({ input, accumulate, groupBy, measures, columns, key, map }: Definition): string {
  const spelled = JSON.stringify([input, accumulate, groupBy, measures, columns, key, String(map)]);
  return createHash('sha256').update(spelled).digest('hex').slice(0, 16);
}

function optionsAmong(options: JobOptions, flags: readonly { name: string }[]): JobOptions {
  return Object.fromEntries(Object.entries(options).filter(([option]) => flags.some(({ name }) => name === option)));
}
