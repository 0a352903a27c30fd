import { randomUUID } from 'node:crypto';
import { mkdirSync, renameSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import pg from 'pg';
import { afterAll, expect, inject } from 'vitest';
import { batchOfRows } from '../../lib/contracts/table.ts';
import { createEncoder } from '../../lib/formats/encoder.ts';
import { sql } from '../../lib/query/index.ts';

export const server = inject('postgres');
export const PASSWORD = 'p@ss:w/rd #7?';

const clients = [];
afterAll(() => Promise.all(clients.map((client) => client.end())));

/** Values as `fanlake sql` gives them. */
const { INT8, NUMERIC, DATE, TIMESTAMPTZ } = pg.types.builtins;
const PARSERS = {
  [INT8]: Number,
  [NUMERIC]: Number,
  [DATE]: String,
  [TIMESTAMPTZ]: (text) => text.replace(' ', 'T').replace('+00', 'Z'),
};

/** A connection as the administrator, as a function from a statement to its rows. */
export async function session(database, zone = 'UTC') {
  const types = { getTypeParser: (id) => PARSERS[id] ?? pg.types.getTypeParser(id) };
  const options = `-c timezone=${zone}`;
  const client = new pg.Client({ host: '127.0.0.1', port: server.port, user: 'admin', database, options, types });
  await client.connect();
  clients.push(client);
  return async (text, values?) => (await client.query(text, values)).rows;
}

let admin;

/** An empty database that belongs to `analyst`, who has no other rights. */
export async function newDatabase() {
  admin ??= await session('postgres');
  const name = `test_${randomUUID().slice(0, 8)}`;
  await admin(`DO $$ DECLARE role text; BEGIN
    PERFORM pg_advisory_xact_lock(1);
    FOREACH role IN ARRAY '{analyst,tls_only,plain_only}'::text[] LOOP
      IF to_regrole(role) IS NULL THEN EXECUTE format('CREATE ROLE %I LOGIN PASSWORD %L', role, '${PASSWORD}'); END IF;
    END LOOP; END $$`);
  await admin(`CREATE DATABASE ${name} OWNER analyst`);
  const urlOf = (user) => `postgres://${user}:${encodeURIComponent(PASSWORD)}@127.0.0.1:${server.port}/${name}`;
  return { name, url: urlOf('analyst'), urlOf, ask: await session(name) };
}

/** Publishes a part with fanlake's own writers. `path` is below `tables/`. */
export function writePart(lake, path, schema, rows) {
  const encoder = createEncoder(path.split('.').at(-1), schema);
  encoder.write(batchOfRows(schema, rows));
  const file = join(lake, 'tables', path);
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(join(lake, 'draft'), Buffer.concat(encoder.finish()));
  renameSync(join(lake, 'draft'), file);
}

const sorted = (rows) => rows.map((row) => JSON.stringify(Object.entries(row).sort())).sort();

/** Holds an exported table to its view in the lake, value for value. */
export async function expectSameRows(ask, lake, view, schema = 'public') {
  const { rows } = await sql(`FROM "${view}"`, { lake });
  expect(sorted(await ask(`SELECT * FROM ${schema}."${view}"`)), view).toEqual(sorted(rows));
}

export const indexesOf = async (ask, table) =>
  (await ask('SELECT indexdef FROM pg_indexes WHERE tablename = $1', [table]))
    .map(({ indexdef }) => /\((.*)\)/.exec(indexdef)[1])
    .sort();
