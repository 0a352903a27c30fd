// The byte work of writing Parquet. The caller lays out the memory, and leaves SLACK spare bytes after each part.

export { buildDictionary, findBound } from './parquet/dictionary';
export { countSeparators, splitLists } from './parquet/lists';
export { packRuns } from './parquet/runs';
export { compress } from './parquet/snappy';

export const SLACK: u32 = 64;
/** The first address after the kernel's own data. */
export const FREE: usize = __heap_base;
