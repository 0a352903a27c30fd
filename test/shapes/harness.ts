import { defineTable } from '../../lib/contracts/table.ts';
import { RowBuffer } from '../../lib/shapes/row-buffer.ts';

/** Adds rows that are objects to anything with `columns`. */
export function addCells(columns, row) {
  for (const [name, column] of Object.entries(columns)) {
    if ('addString' in column) column.addString(row[name] ?? '');
    else column.add(row[name] ?? Number.NaN);
  }
}

export function frameOf(columns, rows) {
  const buffer = new RowBuffer(defineTable('rows', columns).columns);
  for (const row of rows) addCells(buffer.columns(), row);
  buffer.length = rows.length;
  return buffer.frame();
}

export function objectsOf(frame) {
  return Array.from({ length: frame.length }, (_, row) =>
    Object.fromEntries(frame.fields.map(({ name }) => [name, frame.cell(name, row)])),
  );
}

/** Maps each file's rows and collects each partition. A file is `{ address, slot, isCopy, further, rows }`. */
export async function throughShape(shape, files, buckets = 1) {
  const blocks = new Map();
  for (const { rows, further, ...file } of files) {
    const emit = (partition, bytes) =>
      blocks.set(partition, [...(blocks.get(partition) ?? []), { bytes, format: 2, file }]);
    const writer = shape.writer({ emit }, buckets, further);
    for (const row of rows) {
      addCells(writer.columns, row);
      writer.endRow();
    }
    writer.close();
  }
  const result = { partitions: {}, skipped: {}, warnings: [], blocks };
  const output = {
    skip(_, rows, file) {
      result.skipped[file.address] = (result.skipped[file.address] ?? 0) + rows;
    },
    warn: (_, __, message) => result.warnings.push(message),
  };
  for (const [partition, partials] of blocks) {
    result.partitions[partition] = await shape.lend({ partition, partials }, output, objectsOf);
  }
  return { ...result, rows: Object.values(result.partitions).flat() };
}

export function compareBy(names) {
  const compare = (a, b) => {
    if (a === null || b === null) return Number(b === null) - Number(a === null);
    return typeof a === 'string' ? Buffer.compare(Buffer.from(a), Buffer.from(b)) : Number(a > b) - Number(a < b);
  };
  return (a, b) => names.reduce((order, name) => order || compare(a[name], b[name]), 0);
}
