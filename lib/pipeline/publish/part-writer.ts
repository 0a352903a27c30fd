import type { BlockSource, Json, ReduceOutput } from '../../contracts/job.ts';
import type { Warning } from '../../contracts/report.ts';
import { addReasons, type Reasons } from '../../contracts/row-counts.ts';
import { type Batch, type Format, type PartEncoder, rowsIn, type TableSchema } from '../../contracts/table.ts';
import { createEncoder } from '../../formats/encoder.ts';
import type { Written } from '../state/ledger.ts';

export type EncodedPart = { table: string; format: Format; chunks: Uint8Array[] };

const MOST_WARNINGS = 20;

/** Collects what one reducer writes, encoded as it comes. A table with no rows gets no part. */
export class PartWriter implements Omit<ReduceOutput, 'emit'> {
  readonly #formats: readonly Format[];
  readonly #tables = new Map<string, { rows: number; encoders: Map<Format, PartEncoder> }>();
  readonly #skipped: Reasons = {};
  readonly #facts: Json[] = [];
  readonly #warnings: Warning[] = [];

  readonly #isOfRun: (file?: BlockSource) => boolean;
  /** The schema of every table that was written, even with no rows. */
  readonly schemas = new Map<string, TableSchema>();

  /** `isOfRun` says whether this run loaded a file. Only such files' skipped rows belong in its report. */
  constructor(formats: readonly Format[], isOfRun = (_file?: BlockSource) => true) {
    this.#isOfRun = isOfRun;
    this.#formats = formats;
  }

  readonly write = (schema: TableSchema, batch: Batch): void => {
    if (!/^\w[\w-]*$/.test(schema.name)) throw new Error(`${JSON.stringify(schema.name)} cannot name a table.`);
    this.schemas.set(schema.name, schema);
    if (rowsIn(batch) === 0) return;
    const table = this.#tables.get(schema.name) ?? {
      rows: 0,
      encoders: new Map(this.#formats.map((format) => [format, createEncoder(format, schema)])),
    };
    this.#tables.set(schema.name, table);
    table.rows += rowsIn(batch);
    for (const encoder of table.encoders.values()) encoder.write(batch);
  };

  readonly skip = (reason: string, rows: number, file?: BlockSource): void => {
    if (this.#isOfRun(file)) addReasons(this.#skipped, { [reason]: rows });
  };

  readonly warn = (kind: string, file: BlockSource, message: string): void => {
    if (this.#warnings.length < MOST_WARNINGS) this.#warnings.push({ kind, file: file.address, message });
  };

  readonly note = (facts: Json): void => {
    this.#facts.push(facts);
  };

  finish(): { parts: EncodedPart[]; wrote: Written } {
    const tables = [...this.#tables];
    return {
      parts: tables.flatMap(([table, { encoders }]) =>
        [...encoders].map(([format, encoder]) => ({ table, format, chunks: encoder.finish() })),
      ),
      wrote: {
        parts: tables.map(([table, { rows }]) => ({ table, rows })),
        skipped: this.#skipped,
        facts: this.#facts,
        warnings: this.#warnings.length > 0 ? this.#warnings : undefined,
      },
    };
  }
}
