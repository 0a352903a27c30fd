import { pipeline } from 'node:stream/promises';
import type pg from 'pg';
import copyStreams from 'pg-copy-streams';
import type { Database } from '../query/database.ts';
import { quoted } from '../query/sql-text.ts';
import type { Column } from './columns.ts';

/**
 * Streams a view's rows into a table with COPY. DuckDB builds each line in COPY's text format. `hadNul` says that a NUL
 * character, which PostgreSQL cannot store, was replaced by U+FFFD.
 */
export async function copyRows(
  { connection }: Database,
  view: string,
  client: pg.Client,
  table: string,
  columns: readonly Column[],
): Promise<{ rows: number; hadNul: boolean }> {
  const cells = columns.map((column) => `coalesce(${cellText(column)}, '\\N')`);
  const lines = await connection.stream(`SELECT concat_ws(chr(9), ${cells}) FROM ${view}`);
  let hadNul = false;
  async function* chunks() {
    for await (const chunk of lines) {
      const text = `${chunk.getColumnValues(0).join('\n')}\n`;
      hadNul ||= text.includes('\0');
      yield text.replaceAll('\0', '\ufffd');
    }
  }
  const copy = client.query(copyStreams.from(`COPY ${table} (${columns.map(({ name }) => quoted(name))}) FROM STDIN`));
  await pipeline(chunks, copy);
  return { rows: copy.rowCount, hadNul };
}

function cellText({ source, type }: Column): string {
  const cell = quoted(source);
  if (type === 'text') return escaped(cell);
  if (type !== 'text[]') return `${cell}::VARCHAR`;
  const item = `'"' || replace(replace(item, '\\', '\\\\'), '"', '\\"') || '"'`;
  return escaped(`'{' || array_to_string(list_transform(${cell}, lambda item: ${item}), ',') || '}'`);
}

/** https://www.postgresql.org/docs/current/sql-copy.html, under "Text Format". */
function escaped(text: string): string {
  const escapes = { "'\\'": '\\\\', 'chr(9)': '\\t', 'chr(10)': '\\n', 'chr(13)': '\\r' };
  return Object.entries(escapes).reduce(
    (sql, [character, spelled]) => `replace(${sql}, ${character}, '${spelled}')`,
    text,
  );
}
