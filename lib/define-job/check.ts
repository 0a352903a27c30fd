import { isMainThread } from 'node:worker_threads';
import { UsageError } from '../contracts/errors.ts';
import type { Definition } from './definition.ts';

const NAME = /^[a-z0-9][a-z0-9_-]*$/;
const TYPES = ['text', 'int', 'double', 'date', 'timestamp'];
const AGGREGATES = ['count', 'sum', 'mean', 'min', 'max', 'distinct', 'count-if'];
const NUMBERS = ['int', 'double'];
const ORDERED = [...NUMBERS, 'date', 'timestamp'];
const TYPES_OF_MEASURES = new Map([
  ['sum', NUMBERS],
  ['min', ORDERED],
  ['max', ORDERED],
]);
const FIELDS = 'name summary flags input table accumulate groupBy measures columns key map'.split(' ');

/** What a definition needs and lacks, if anything. */
type Need = string | false | undefined;

/** Most jobs are plain JavaScript, which no compiler has checked. */
export function check(definition: Definition): void {
  const { name, table, input, columns, groupBy, measures, map } = definition;
  const isRows = columns !== undefined && groupBy === undefined && measures === undefined;
  const need =
    (![name, table].every((text) => NAME.test(text ?? '')) &&
      'a name and a table of lower-case letters, digits, - and _') ||
    (isRows && misspeltField(definition)) ||
    (input !== 'lines' && columnsNeed(input, "an input that is 'lines', or columns", 1)) ||
    (isRows ? rowsNeed(definition) : totalsNeed(definition)) ||
    accumulateNeed(definition, isRows) ||
    mapNeed(map);
  if (need) throw new UsageError(`defineJob needs ${need}.`);
  const doubt = isRows ? keyDoubt(definition) : ignoredField(definition);
  // Every thread loads the job's module.
  if (doubt && isMainThread) console.warn(`fanlake: warning: the job ${name} ${doubt}`);
}

/** Totals have always been allowed fields of their own, under any name, so these cannot be refused. */
function ignoredField(definition: Definition): Need {
  const field = ['columns', 'key'].find((name) => definition[name as 'key'] !== undefined);
  if (field)
    return `writes totals, as it has groupBy and measures, so its "${field}" is ignored. For rows, remove those two.`;
  const meant = misspeltField(definition);
  return meant && `has a field that is ignored. It may need ${meant}.`;
}

/** Days are reduced apart, so none can know that another holds the same key. */
function keyDoubt({ key, accumulate }: Definition): Need {
  if (!key || !accumulate || key.includes(accumulate)) return undefined;
  return `keeps one row for each ${key.join(' and ')} in each ${accumulate}, so a row whose ${accumulate} changes is kept twice. Add '${accumulate}' to key if that is meant, or else remove accumulate.`;
}

/** Other fields are let be, but `keys` or `acumulate` would quietly give another table. */
function misspeltField(definition: Definition): Need {
  const skeleton = (field: string) => field.toLowerCase().replace(/(.)\1|_|s$/g, '$1');
  for (const given of Object.keys(definition).filter((field) => !FIELDS.includes(field))) {
    const meant = FIELDS.find((field) => skeleton(field) === skeleton(given) && !(field in definition));
    if (meant && meant !== 'flags') return `"${meant}" in place of "${given}"`;
  }
  return undefined;
}

function columnsNeed(columns: unknown, what: string, fewest = 0): Need {
  const wanted = `${what} of the types ${TYPES.join(', ')}`;
  if (!(columns instanceof Object) || Object.keys(columns).length < fewest) return wanted;
  if (Array.isArray(columns) && columns.length > 0) return `${wanted}, written as { ${columns[0]}: 'text' }`;
  const wrong = Object.entries(columns).find(([, type]) => !TYPES.includes(String(type).replace(/\?$/, '')));
  return wrong && `${wanted}, but "${wrong[0]}" is ${JSON.stringify(wrong[1])}`;
}

function rowsNeed({ columns = {}, key }: Definition): Need {
  const isKey = Array.isArray(key) && key.length > 0 && key.every((column) => Object.hasOwn(columns ?? {}, column));
  return (
    columnsNeed(columns, 'columns', 1) ||
    (key !== undefined && !isKey && `a key that lists some of its columns, such as ['${Object.keys(columns)[0]}']`)
  );
}

function totalsNeed({ groupBy, measures, columns }: Definition): Need {
  if (columns === undefined ? !groupBy && !measures : !groupBy || !measures) {
    return 'either groupBy and measures, for totals, or columns, for rows';
  }
  const wanted = `measures that are each one of ${AGGREGATES.join(', ')}`;
  const wrong = Object.entries(measures ?? {}).find(([, measure]) =>
    measure instanceof Object
      ? !TYPES_OF_MEASURES.get(measure.of)?.includes(measure.type)
      : !AGGREGATES.includes(measure),
  );
  const typed = "a sum of type int or double, or a min or max of any type but text, as in { of: 'max', type: 'date' }";
  const named = Object.keys(measures ?? {}).find((column) => Object.hasOwn(groupBy ?? {}, column));
  return (
    columnsNeed(groupBy, 'a groupBy of columns') ||
    (!(measures instanceof Object) && wanted) ||
    (wrong && `${wanted}, or ${typed}, but "${wrong[0]}" is ${JSON.stringify(wrong[1])}`) ||
    (named && `measures that are not named like a column of groupBy, as "${named}" is`)
  );
}

function accumulateNeed({ accumulate, columns, groupBy, table }: Definition, isRows: boolean): Need {
  if (!accumulate || (!isRows && (accumulate as unknown) instanceof Object)) return undefined;
  if (table === 'coverage') return 'another table than "coverage", which accumulating datasets keep for themselves';
  const isDate = /^date\??$/.test((isRows ? columns : groupBy)?.[accumulate] ?? '');
  return (
    !isDate && `accumulate to name a column of type date in ${isRows ? 'columns' : 'groupBy'}, as in accumulate: 'day'`
  );
}

function mapNeed(map: unknown): Need {
  if (typeof map !== 'function') return 'a map function';
  const kind = map.constructor.name;
  if (kind.startsWith('Async')) {
    return 'a map that is not async, as it runs for every row. Await what it needs once, at the top of the module';
  }
  return kind === 'GeneratorFunction' && 'a map that returns an array of entries, and does not yield them';
}
