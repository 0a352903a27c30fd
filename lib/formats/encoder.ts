import type { Format, PartEncoder, TableSchema } from '../contracts/table.ts';
import { createCsvEncoder } from './csv/writer.ts';
import { createParquetEncoder } from './parquet/writer.ts';

/** The bytes depend on the rows alone, not on how they were cut into batches. */
export function createEncoder(format: Format, schema: TableSchema): PartEncoder {
  return format === 'csv' ? createCsvEncoder(schema) : createParquetEncoder(schema);
}
