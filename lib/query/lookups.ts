import { type Cell, defineTable, type TableSchema } from '../contracts/table.ts';
import { COUNTRIES, countryOfFips } from '../gdelt/countries.ts';
import { EVENT_TYPES } from '../gdelt/event-codes.ts';
import type { Database } from './database.ts';
import { quoted, SQL_TYPES } from './sql-text.ts';

/** A table that is built in, and the same for every lake. */
export type Lookup = { schema: TableSchema; rows: readonly Cell[][] };

export const EVENT_CODES: Lookup = {
  schema: defineTable('event_codes', { code: 'text', root: 'text', label: 'text', goldstein: 'double' }),
  rows: EVENT_TYPES.map(({ code, root, label, goldstein }) => [code, root, label, goldstein]),
};

/** No code is in its column twice, so a join never doubles a row. A second FIPS code has a row of its own. */
const COUNTRY_CODES: Lookup = {
  schema: defineTable('countries', { cameo: 'text', iso2: 'text', iso3: 'text', fips: 'text', name: 'text' }),
  rows: COUNTRIES.flatMap((country) => {
    const { name, cameo, iso2 = null, iso3 = null } = country;
    const [fips = null, ...more] = country.fips.filter((code) => countryOfFips(code) === country);
    return [[cameo[0] ?? null, iso2, iso3, fips, name], ...more.map((code) => [null, null, null, code, name])];
  }),
};

export const LOOKUPS: readonly Lookup[] = [EVENT_CODES, COUNTRY_CODES];

/** Creates a look-up's view. It lies in a separate schema, so that a user's table of the same name takes precedence. */
export async function attachLookup({ connection }: Database, { schema, rows }: Lookup): Promise<void> {
  const variable = `fanlake_${schema.name}`;
  const columns = schema.columns.map(
    ({ name, type }, index) => `cells[${index + 1}]::${SQL_TYPES[type]} AS ${quoted(name)}`,
  );
  await connection.run("CREATE SCHEMA IF NOT EXISTS lookups; SET search_path = 'main,lookups'");
  await connection.run(`SET VARIABLE ${variable} = from_json($1, '[["VARCHAR"]]')`, [JSON.stringify(rows)]);
  await connection.run(
    `CREATE OR REPLACE VIEW lookups.${schema.name} AS SELECT ${columns} FROM (SELECT unnest(getvariable('${variable}')) AS cells)`,
  );
}
