import { FileError, messageOf, RunError } from '../contracts/errors.ts';
import type { JobOptions, MapInput, MapOutput } from '../contracts/job.ts';
import { withoutTokens } from '../contracts/secrets.ts';
import { type Columns, type Definition, LeftOut, type MapContext, type Row } from './definition.ts';
import { type entryAdder, hasDay, WrongEntry } from './entries.ts';
import type { Origin, readLines, Take } from './read-rows.ts';
import { lineOf, type SourceLine, shownLine } from './source-line.ts';
import type { OwnTable } from './table.ts';

export interface OwnJob {
  definition: Definition;
  table: OwnTable;
  read: typeof readLines;
  adderFor: ReturnType<typeof entryAdder>;
  /** Where `defineJob` was called. */
  source: SourceLine | undefined;
}

/** Runs a job's `map` on the rows of one file or piece, and accounts for each. `close` emits what is left. */
export function mapper(
  { definition, table, adderFor, source }: OwnJob,
  options: JobOptions,
  input: MapInput,
  output: MapOutput,
) {
  const { rows } = output;
  const writer = table.writer(output, input.buckets);
  const add = adderFor(writer);
  const day = table.fields.find(({ name }) => name === definition.accumulate);
  const context: MapContext = {
    skip: (reason) => new LeftOut('skipped', reason),
    reject: (reason, cause) => new LeftOut('rejected', reason, cause),
    options,
    file: { name: input.name, address: input.address },
  };
  const atLine = ({ line }: Origin) => (input.head ? '' : ` at line ${line}`);

  function mapped(row: Parameters<Take>[0], origin: Origin): unknown {
    try {
      return definition.map(row as Row<Columns>, context);
    } catch (cause) {
      const place = lineOf(cause, source?.file) ?? (source && shownLine(source));
      const what = `${withoutTokens(messageOf(cause)).replace(/\.$/, '')}${place ? ` (${place})` : ''}`;
      throw new FileError(`made the job throw${atLine(origin)}: ${what}. Correct the job's map, or the row.`, {
        cause,
      });
    }
  }

  function keep(result: unknown, origin: Origin): void {
    const several = Array.isArray(result) ? result : undefined;
    if (day && !(several ? several.every((entry) => hasDay(entry, day)) : hasDay(result, day))) {
      origin.reject(
        'no_day',
        () => `The job gave null for ${day.name}, which partitions its table. Give every row a day.`,
      );
      return;
    }
    if (several) for (const entry of several) add(entry, Number(several.length === 1));
    else add(result, 1);
    rows.kept++;
  }

  function wrongResult(fault: string, origin: Origin): RunError {
    const map = `The map of ${definition.name}${source ? ` (${shownLine(source)})` : ''}`;
    return new RunError(`${map} gave ${withoutTokens(fault)} The row is in ${input.name}${atLine(origin)}.`);
  }

  const take: Take = (row, origin) => {
    const result = mapped(row, origin);
    if (result instanceof LeftOut) {
      const { as, reason, cause } = result;
      if (as === 'skipped') rows.skip(reason);
      else origin.reject(reason, () => cause ?? rejectedByMap(row, reason));
    } else if (result === undefined || result === null || (Array.isArray(result) && result.length === 0)) {
      rows.skip('filtered');
    } else if (result instanceof Promise) {
      result.catch(() => {});
      throw wrongResult(
        'a promise. A map cannot be async: await what it needs once, at the top of the module.',
        origin,
      );
    } else {
      try {
        keep(result, origin);
      } catch (error) {
        throw error instanceof WrongEntry ? wrongResult(error.message, origin) : error;
      }
    }
  };
  return { take, close: () => writer.close() };
}

function rejectedByMap(row: unknown, reason: string): string {
  const shown = Buffer.from(withoutTokens(JSON.stringify(row)).slice(0, 160)).toString();
  return `The job's map rejected ${shown} as ${reason}. Correct the row, or the map.`;
}
