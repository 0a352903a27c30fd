import base64 from '#kernels/block';
import type { ColumnType } from '../../contracts/table.ts';
import { Workspace } from '../../formats/columns/workspace.ts';
import { isText, type Vector } from '../columns.ts';

/** The exports of kernels/block.ts. */
export const space = new Workspace<{
  cursor: { value: number };
  encode(columns: number, columnCount: number, rows: number, count: number, effort: number): number;
  encodeDimension(columns: number, width: number, roles: number, rows: number, count: number, effort: number): number;
  decodeDimension(kinds: number, width: number, roles: number, block: number): void;
  decode(kind: number, blocks: number, blockCount: number, count: number): number;
}>(base64);

export function kindOf(type: ColumnType): number {
  return type === 'list' ? 2 : type === 'text' ? 1 : 0;
}

export function vectorAt(address: number, type: ColumnType, length: number): Vector {
  if (!isText(type)) return space.doublesAt(address, length);
  const { words } = space.memory;
  const rest = (address >>> 2) + 2 * length;
  return {
    bytes: space.bytesAt(words[rest] as number, words[rest + 1] as number),
    starts: space.wordsAt(address, length),
    ends: space.wordsAt(address + 4 * length, length),
  };
}
