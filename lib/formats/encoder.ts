import type { Format, PartEncoder, TableSchema } from '../contracts/table.ts';
import { createCsvEncoder } from './csv/writer.ts';
import { createParquetEncoder } from './parquet/writer.ts';

export function createEncoder(format: Format, schema: TableSchema): PartEncoder {
  return format === 'csv' ? createCsvEncoder(schema) : createParquetEncoder(schema);
}
