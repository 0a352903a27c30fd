import type { ColumnType, TextSlices } from '../contracts/table.ts';
import { NumberColumn } from './memory/number-column.ts';
import { TextColumn } from './memory/text-column.ts';

export { NumberColumn, TextColumn };

/** Names and types, in order: `{ phone: 'text', seen_at: 'timestamp' }`. */
export type Columns = Readonly<Record<string, ColumnType>>;
export type NameIn<Schema> = keyof Schema & string;

/** The cells of one column. Null is NaN, or empty text. */
export type Vector = Float64Array | TextSlices;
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
