import type { ColumnType, TextSlices } from '../contracts/table.ts';
import { NumberColumn } from '../formats/columns/number-column.ts';
import { TextColumn } from '../formats/columns/text-column.ts';

export type { Vector } from '../formats/columns/vectors.ts';
export { NumberColumn, TextColumn };

/** Names and types, in order: `{ phone: 'text', seen_at: 'timestamp' }`. */
export type Columns = Readonly<Record<string, ColumnType>>;
export type NameIn<Schema> = keyof Schema & string;

export type VectorOf<Type> = Type extends 'text' | 'list' ? TextSlices : Float64Array;
export type Vectors<Schema> = { readonly [Name in keyof Schema]: VectorOf<Schema[Name]> };

/** A vector that grows. */
export type GrowingColumn = NumberColumn | TextColumn;
export type GrowingColumnOf<Type> = Type extends 'text' | 'list' ? TextColumn : NumberColumn;

export function isText(type: ColumnType): boolean {
  return type === 'text' || type === 'list';
}

export function newColumn(type: ColumnType): GrowingColumn {
  return isText(type) ? new TextColumn() : new NumberColumn();
}
