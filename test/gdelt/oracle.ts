import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { scratch } from '../support/cli.ts';
import { duckdb } from '../support/tables.ts';
import { unpacked } from './harness.ts';

const time = (cell) => `strftime(strptime(${cell}, '%Y%m%d%H%M%S'), '%Y-%m-%dT%H:%M:%S.000Z')`;
const actor = (name, at) => `
  c${at} AS ${name}_code, c${at + 1} AS ${name}_name, c${at + 3} AS ${name}_known_group, c${at + 4} AS ${name}_ethnic,
  c${at + 5} AS ${name}_religion, c${at + 6} AS ${name}_religion2, c${at + 8} AS ${name}_type2, c${at + 9} AS ${name}_type3`;
const place = (name, at) => `
  c${at}::INT AS ${name}_type, c${at + 1} AS ${name}_name, c${at + 2} AS ${name}_country, c${at + 3} AS ${name}_adm1,
  c${at + 4} AS ${name}_adm2, c${at + 5}::DOUBLE AS ${name}_lat, c${at + 6}::DOUBLE AS ${name}_lon, c${at + 7} AS ${name}_feature`;

/** Each job as a query, by the columns' numbers in GDELT's codebooks. They hold for files with no broken rows. */
const QUERIES = {
  'country-tone': `
    SELECT strftime(strptime(c1, '%Y%m%d'), '%Y-%m-%d') AS day, c7 AS actor1_country, c17 AS actor2_country,
      count(*)::INT AS events, sum(c33::INT)::INT AS articles, avg(c34::DOUBLE) AS avg_tone,
      sum(c34::DOUBLE * c33::INT) / sum(c33::INT) AS weighted_tone, count_if(c29 IN ('3', '4'))::INT AS conflict_events
    FROM export WHERE c7 IS NOT NULL AND c17 IS NOT NULL GROUP BY 1, 2, 3 ORDER BY 1, 2, 3`,
  events: `
    SELECT c0::DOUBLE AS event_id, strftime(strptime(c1, '%Y%m%d'), '%Y-%m-%d') AS day, ${time('c59')} AS added_at,
      c7 AS actor1_country, c17 AS actor2_country, c12 AS actor1_type, c22 AS actor2_type, c26 AS event_code,
      c29::INT AS quad_class, c30::DOUBLE AS goldstein, c33::INT AS articles, c34::DOUBLE AS tone,
      c53 AS action_country, c54 AS action_adm1, c56::DOUBLE AS action_lat, c57::DOUBLE AS action_lon,
      trim(c60) AS source_url, ${actor('actor1', 5)}, ${actor('actor2', 15)},
      ${place('actor1_geo', 35)}, ${place('actor2_geo', 43)},
      c51::INT AS action_type, c52 AS action_name, c55 AS action_adm2, c58 AS action_feature, c25::INT AS is_root,
      c27 AS event_base_code, c28 AS event_root_code, c31::INT AS mentions, c32::INT AS sources
    FROM export ORDER BY 2, 1`,
  mentions: `
    SELECT c0::DOUBLE AS event_id, ${time('c2')}[:10] AS day, ${time('c2')} AS mentioned_at, ${time('c1')} AS event_at,
      c3::INT AS mention_type, c4 AS source, trim(c5) AS url, c6::INT AS sentence, c10::INT AS in_raw_text,
      c11::INT AS confidence, c12::INT AS length, c13::DOUBLE AS tone, coalesce(c14[7:9], 'eng') AS language
    FROM (SELECT *, row_number() OVER () AS line FROM mentions) ORDER BY c2[:10], 1, line`,
  'sector-trends': `
    SELECT strftime(strptime(c59[:8], '%Y%m%d'), '%Y-%m-%d') AS day, c38[3:] AS state, c12 AS sector,
      count(*)::INT AS events, sum(n)::INT AS mentions, avg((c30::DOUBLE + 10) * 5) AS impact, avg(mean) AS confidence
    FROM export JOIN (SELECT c0, count(*) AS n, avg(c11::INT) AS mean FROM mentions GROUP BY 1) USING (c0)
    WHERE c12 IN ('AGR', 'BUS', 'COP', 'DEV', 'EDU', 'ENV', 'GOV', 'HLH', 'MED', 'NGO')
      AND regexp_full_match(c38, 'US[A-Z]{2}') AND c30 IS NOT NULL
    GROUP BY 1, 2, 3 ORDER BY 1, 2, 3`,
};

const MEANS = ['avg_tone', 'weighted_tone', 'impact', 'confidence'];

/** Holds a job's rows, in order, to what DuckDB makes of the same files: means to 1e-9, and all else exactly. */
export async function expectAsDuckDb(job, files, rows) {
  const folder = scratch();
  const tables = [];
  for (const [kind, width] of Object.entries({ export: 61, mentions: 16 })) {
    const path = join(folder, kind);
    const own = files.filter(({ name }) => name.includes(kind));
    writeFileSync(path, Buffer.concat(await Promise.all(own.map(unpacked))).toString());
    const columns = Array.from({ length: width }, (_, at) => `c${at}: 'TEXT'`);
    const options = `delim = '\t', quote = '', header = false, auto_detect = false, columns = {${columns}}`;
    tables.push(`${kind} AS (FROM read_csv('${path}', ${options}))`);
  }
  const expected = await duckdb(`WITH ${tables} ${QUERIES[job.name]}`);
  expect(rows.length).toBe(expected.length);
  expect(rows.length).toBeGreaterThan(100);
  expect(Object.keys(rows[0])).toEqual(Object.keys(expected[0]));
  const same = (name, a, b) => (MEANS.includes(name) ? Math.abs(a - b) < 1e-9 : a === b);
  const wrong = expected.findIndex((row, at) =>
    Object.keys(row).some((name) => !same(name, row[name], rows[at][name])),
  );
  expect(rows[wrong]).toEqual(expected[wrong]);
}
