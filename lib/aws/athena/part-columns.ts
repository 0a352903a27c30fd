import type { Column } from '@aws-sdk/client-glue';
import type { Lake, LakeObject } from '../../contracts/ports.ts';
import type { Format } from '../../contracts/table.ts';
import { readSchemaElements, type SchemaElement } from './parquet-schema.ts';

/** How much of a part is read: enough for nearly every Parquet footer, and for the longest possible CSV header. */
const TAIL_BYTES = 64 * 1024;
const HEADER_BYTES = 2 ** 20;

/**
 * Glue's types, by the numbers in parquet.thrift. A column's annotation decides if it has one, and else its physical
 * type.
 */
const ANNOTATED: Record<number, string> = { 0: 'string', 6: 'date', 10: 'timestamp' };
const PHYSICAL: Record<number, string> = { 2: 'bigint', 5: 'double' };

/** The columns of a published part, in Glue's types. Athena reads all of a CSV file's as text. */
export async function columnsOf(lake: Lake, { path, size }: LakeObject, format: Format): Promise<Column[]> {
  const read = async (start: number, end: number) => {
    const bytes = await lake.read(path, { start: Math.max(0, start), end });
    if (!bytes) throw new Error(`${path} was replaced while its columns were being read.`);
    return Buffer.from(bytes);
  };
  if (format === 'csv') {
    return headerNames((await read(0, HEADER_BYTES)).toString()).map((Name) => ({ Name, Type: 'string' }));
  }
  const tail = await read(size - TAIL_BYTES, size);
  if (tail.subarray(-4).toString() !== 'PAR1') throw new Error(`${path} is not Parquet, or has just been replaced.`);
  const footerBytes = tail.readUInt32LE(tail.length - 8) + 8;
  const footer = footerBytes <= tail.length ? tail.subarray(-footerBytes) : await read(size - footerBytes, size);
  const [_root, ...elements] = readSchemaElements(footer);
  const columns: Column[] = [];
  while (elements.length > 0) columns.push({ Name: elements[0]?.name, Type: takeType(elements) });
  return columns;
}

/** Elements come depth first. The only groups are lists: the list, its repeated level, and then the member. */
function takeType(elements: SchemaElement[]): string {
  const { name, physical = -1, annotation = -1, children } = elements.shift() ?? {};
  if (children) {
    elements.shift();
    return `array<${takeType(elements)}>`;
  }
  const type = ANNOTATED[annotation] ?? PHYSICAL[physical];
  if (!type) throw new Error(`The column ${name} has a type that fanlake does not write.`);
  return type;
}

function headerNames(text: string): string[] {
  const names: string[] = [];
  for (const [, quoted, plain = '', end] of text.matchAll(/(?:"((?:[^"]|"")*)"|([^,\r\n]*))(,?)/gy)) {
    names.push(quoted?.replaceAll('""', '"') ?? plain);
    if (!end) break;
  }
  return names;
}
