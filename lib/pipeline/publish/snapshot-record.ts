import { crc32 } from 'node:zlib';
import pMap from 'p-map';
import type { Recipe } from '../../contracts/job.ts';
import type { Lake, Services } from '../../contracts/ports.ts';
import type { Warning } from '../../contracts/report.ts';
import type { RunRequest } from '../../contracts/request.ts';
import { createEncoder } from '../../formats/encoder.ts';
import { readDataset } from '../state/dataset.ts';
import type { Written } from '../state/ledger.ts';
import type { Run } from '../state/run.ts';
import { type FileOutcome, LAKE_CONCURRENCY } from '../state/work-files.ts';
import { stagedPrefix, WHOLE } from './snapshots.ts';
import { partPath, snapshotPartName, tablesPrefix } from './table-paths.ts';

/** A snapshot's inputs and outputs, stored beside its staged parts. Format 1 has no such record. */
export interface SnapshotRecord {
  request: RunRequest;
  inputs: FileOutcome[];
  /** By table. */
  columns: Record<string, string[]>;
  /** By the path of each part. */
  checksums: Record<string, string>;
}

const pathOf = (dataset: string, sequence: number): string => `${stagedPrefix(dataset, sequence)}snapshot.json`;

export function checksumOfPart(chunks: readonly Uint8Array[]): string {
  return chunks.reduce((crc, chunk) => (chunk.length > 0 ? crc32(chunk, crc) : crc), 0).toString(16);
}

export async function readSnapshotRecord(
  lake: Lake,
  dataset: string,
  sequence: number,
): Promise<SnapshotRecord | undefined> {
  const bytes = await lake.read(pathOf(dataset, sequence));
  return bytes && (JSON.parse(new TextDecoder().decode(bytes)) as SnapshotRecord);
}

/** Finishes staging a snapshot: writes an empty part for each table that got no rows, and then the record. */
export async function completeSnapshot(
  run: Run,
  { tables = [], day }: Recipe,
  { written, ...source }: Pick<SnapshotRecord, 'request' | 'inputs'> & { written: readonly Written[] },
  { lake }: Services,
): Promise<SnapshotRecord> {
  const schemas = new Map(
    [...tables, ...written.flatMap(({ schemas = [] }) => schemas)].map((table) => [table.name, table]),
  );
  const filled = new Set(written.flatMap(({ parts }) => parts.map(({ table }) => table)));
  const checksums = Object.fromEntries(written.flatMap(({ files = {} }) => Object.entries(files)));
  for (const [table, schema] of schemas) {
    for (const format of filled.has(table) ? [] : run.formats) {
      const path = partPath({ table, format, day, name: snapshotPartName('0', run.buckets) });
      const chunks = createEncoder(format, schema).finish();
      checksums[path] = checksumOfPart(chunks);
      await lake.write(stagedPrefix(run.dataset, run.sequence) + path, chunks);
    }
  }
  const columns = Object.fromEntries(
    [...schemas].map(([table, schema]) => [table, schema.columns.map(({ name }) => name)]),
  );
  const record = { ...source, columns, checksums };
  await lake.write(pathOf(run.dataset, run.sequence), [Buffer.from(JSON.stringify(record))]);
  return record;
}

/** Warns of each table whose columns differ from another day's, since other tools read all days as one table. */
export async function mixedColumns(
  run: Run,
  { erasesEarlier }: Recipe,
  { columns }: SnapshotRecord,
  { lake, state }: Services,
): Promise<Warning[]> {
  const { snapshots } = await readDataset(state, run.dataset);
  const others = Object.entries(snapshots).filter(([day, sequence]) => day !== WHOLE && sequence !== run.sequence);
  const days = await pMap(
    others.sort().reverse(),
    async ([day, sequence]) => ({ day, record: await readSnapshotRecord(lake, run.dataset, sequence) }),
    { concurrency: LAKE_CONCURRENCY },
  );
  const file = lake.addressOf(tablesPrefix(run.dataset));
  const advice = erasesEarlier
    ? `That day keeps the values that this run drops. Drop them there too with: fanlake dataset rebuild ${run.dataset} --drop COLUMNS`
    : 'Give the days the same columns, or read them with fanlake sql.';
  const unknown = days.find(({ record }) => !record);
  if (unknown && erasesEarlier) {
    return [
      {
        kind: 'columns_differ',
        file,
        message: `An earlier release published ${unknown.day}, perhaps with other columns. ${advice}`,
      },
    ];
  }
  return Object.entries(columns).flatMap(([table, mine]) => {
    for (const { day, record } of days) {
      const theirs = record?.columns[table] ?? mine;
      const differing = [
        ...mine.filter((name) => !theirs.includes(name)),
        ...theirs.filter((name) => !mine.includes(name)),
      ];
      if (differing.length === 0) continue;
      const message = `The table ${table} has other columns on this day than on ${day}: ${differing.slice(0, 10).join(', ')}. Read as one table, pandas drops such columns and Polars raises an error. ${advice}`;
      return { kind: 'columns_differ', file: file + table, message };
    }
    return [];
  });
}
