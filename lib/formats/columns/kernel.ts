import base64 from '#kernels/columns';
import { Workspace } from './workspace.ts';

/** The exports of kernels/columns.ts. */
export const space = new Workspace<{
  gathered: { value: number };
  ties: { value: number };
  wasSorted: { value: number };
  gather(starts: number, ends: number, text: number, count: number, shift: number): number;
  sort(columns: number, columnCount: number, count: number): number;
  placeByHash(columns: number, columnCount: number, count: number, buckets: number, places: number): void;
  placeByPeriod(times: number, count: number, unit: number, places: number): number;
  orderByPlace(places: number, count: number, placeCount: number): number;
}>(base64);
