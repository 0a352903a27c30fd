import { FileError, messageOf, UsageError } from '../contracts/errors.ts';
import type { Job, JobOptions, MapInput, MapOutput, ReduceInput, ReduceOutput } from '../contracts/job.ts';
import { batchOfRows, type Cell, defineTable, type TableSchema } from '../contracts/table.ts';
import { namesAmong } from '../formats/csv/header.ts';
import { findCsvRecordStart } from '../formats/csv/reader.ts';
import { CONVENTION_FLAGS, conventionsOf } from '../formats/text/conventions.ts';
import { findLineStart } from '../formats/text/lines.ts';
import { identifyText } from '../intake/data-files.ts';
import { jsonBlocks } from '../shapes/json-block.ts';
import { type Columns, type Definition, LeftOut, type MapContext, type Measures } from './own/definition.ts';
import { AGGREGATES, type Group, Groups } from './own/groups.ts';
import { readLines, readRecords, type Take } from './own/read-rows.ts';

const GROUPS_HELD = 100_000;
const ROWS_SHOWN = 8;
const TYPES = ['text', 'int', 'double', 'date', 'timestamp'];
const NAME = /^[a-z0-9][a-z0-9_-]*$/;

type Facts = { rows: number; first: Cell[][] };

/** A snapshot job that reads CSV records or lines, groups them by a key and writes one table. */
export function defineJob<
  const Input extends Columns | 'lines',
  const Key extends Columns,
  const Measured extends Measures,
>(typed: Definition<Input, Key, Measured>): Job {
  const definition = typed as unknown as Definition;
  check(definition);
  const { name, input, groupBy, measures, flags = [] } = definition;
  const measured = Object.entries(measures).map(([column, kind]) => [column, kind === 'count' ? 'int' : 'double']);
  const table = defineTable(definition.table, { ...groupBy, ...Object.fromEntries(measured) });
  return {
    name,
    summary: definition.summary ?? name,
    mode: 'snapshot',
    flags: input === 'lines' ? flags : [...flags, ...CONVENTION_FLAGS],
    configure(options) {
      const conventions = conventionsOf(options);
      return {
        bytesPerBucket: 128 * 2 ** 20,
        identify: identifyText,
        findRecordStart: (head, window) =>
          input === 'lines'
            ? findLineStart(head, window)
            : findCsvRecordStart(head, window, namesAmong(Object.keys(input))),
        async map(piece, output) {
          const { take, flush } = grouper(definition, options, piece, output);
          await (input === 'lines'
            ? readLines(piece, output.rows, take)
            : readRecords(piece, output.rows, take, input, conventions));
          flush();
        },
        reduce: (partition, output) => writeGroups(definition, table, partition, output),
        headline(noted) {
          const facts = noted as Facts[];
          const rows = facts.reduce((sum, fact) => sum + fact.rows, 0);
          const title = `${table.name}: ${rows.toLocaleString('en-US')} ${rows === 1 ? 'row' : 'rows'}`;
          return { title, columns: table.columns.map((column) => column.name), rows: facts[0]?.first ?? [] };
        },
      };
    },
  };
}

function grouper(definition: Definition, options: JobOptions, input: MapInput, output: MapOutput) {
  const { rows } = output;
  const groups = new Groups(definition);
  const context: MapContext = {
    skip: (reason) => new LeftOut('skipped', reason),
    reject: (reason) => new LeftOut('rejected', reason),
    options,
  };
  function flush(): void {
    for (const [bucket, block] of groups.drain(input.buckets)) output.emit(String(bucket), block);
  }
  function mapped(row: Parameters<Take>[0], line: number) {
    try {
      return definition.map(row, context);
    } catch (cause) {
      const where = input.head ? '' : ` at line ${line}`;
      throw new FileError(`made the job throw${where}: ${messageOf(cause)}. Correct the job's map, or the row.`, {
        cause,
      });
    }
  }
  const take: Take = (row, line, text) => {
    const result = mapped(row, line) ?? [];
    if (result instanceof LeftOut)
      return result.as === 'skipped' ? rows.skip(result.reason) : rows.reject(result.reason, line, text);
    const entries = Array.isArray(result) ? result : [result];
    if (entries.length === 0) return rows.skip('filtered');
    for (const entry of entries) groups.addEntry(entry);
    rows.kept++;
    if (groups.size >= GROUPS_HELD) flush();
  };
  return { take, flush };
}

async function writeGroups(definition: Definition, table: TableSchema, { blocks }: ReduceInput, output: ReduceOutput) {
  const groups = new Groups(definition);
  for await (const some of jsonBlocks<Group[]>(blocks)) for (const group of some) groups.addGroup(group);
  const rows = groups.rows();
  output.write(table, batchOfRows(table, rows));
  const first = rows.slice(0, ROWS_SHOWN).map((row) => groups.shown(row));
  output.note({ rows: rows.length, first } satisfies Facts);
}

/** Most jobs are plain JavaScript, which no compiler has checked. */
function check({ name, table, input, groupBy, measures, map }: Definition): void {
  const allAmong = (record: unknown, words: readonly string[]) =>
    record instanceof Object && Object.values(record).every((word) => words.includes(word));
  const faults = [
    [name, table].every((text) => NAME.test(text ?? '')) || 'a name and a table of lower-case letters, digits, - and _',
    input === 'lines' ||
      (allAmong(input, TYPES) && Object.keys(input).length > 0) ||
      `an input that is 'lines', or columns of the types ${TYPES.join(', ')}`,
    allAmong(groupBy, TYPES) || `a groupBy of columns of the types ${TYPES.join(', ')}`,
    allAmong(measures, AGGREGATES) || `measures that are each one of ${AGGREGATES.join(', ')}`,
    Object.keys(measures ?? {}).every((column) => !Object.hasOwn(groupBy ?? {}, column)) ||
      'measures that are not named like a column of groupBy',
    typeof map === 'function' || 'a map function',
  ];
  const fault = faults.find((found) => found !== true);
  if (fault) throw new UsageError(`defineJob needs ${fault}.`);
}
