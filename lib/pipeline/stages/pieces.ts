import pMap from 'p-map';
import { FileError } from '../../contracts/errors.ts';
import type { InputFile } from '../../contracts/files.ts';
import { compareText } from '../../contracts/grouping.ts';
import type { Recipe } from '../../contracts/job.ts';
import type { Services } from '../../contracts/ports.ts';
import type { Piece } from '../../contracts/tasks.ts';
import { packingOf } from '../../formats/packing/unpack.ts';
import { baseName, isUrl } from '../../intake/address.ts';
import { SHARD_SIZE } from '../state/barrier.ts';
import { HEAD_BYTES } from './read-piece.ts';

const MOST_BUCKETS = 1024;
/** The usual compression ratio of text. It is used only to choose the number of buckets. */
const PACKING_RATIO = 6;
const WINDOWS_AT_ONCE = 8;

/** A run's map tasks in shards. The pieces of one file share a shard, where they are counted together. */
export function shardsOfPieces(files: Iterable<Piece[]>): Piece[][] {
  const shards: Piece[][] = [];
  for (const pieces of files) {
    const last = shards.at(-1);
    if (last && last.length + pieces.length <= SHARD_SIZE) last.push(...pieces);
    else shards.push(pieces);
  }
  return shards;
}

/** The pieces of each file of a snapshot. */
export async function cutFiles(files: readonly InputFile[], recipe: Recipe, services: Services): Promise<Piece[][]> {
  const cut: Piece[][] = [];
  // A snapshot's ids follow the file names, which fixes the order that reducers see blocks in.
  const named = files.map((file) => ({ file, name: baseName(file.address) }));
  named.sort((a, b) => compareText(a.name, b.name) || compareText(a.file.address, b.file.address));
  for (const [index, { file }] of named.entries()) {
    const id = `f${String(index).padStart(7, '0')}`;
    const starts = await pieceStarts(file, recipe, services);
    const pieceAt = (start: number, at: number): Piece => {
      const range = { start, end: starts[at + 1] ?? file.size ?? 0 };
      return { ...file, id: `${id}+${String(at).padStart(6, '0')}`, range };
    };
    cut.push(starts.length > 1 ? starts.map(pieceAt) : [{ ...file, id }]);
  }
  return cut;
}

export function bucketsFor(
  files: readonly InputFile[],
  { bytesPerBucket, mostBuckets = MOST_BUCKETS }: Recipe,
): number {
  if (!bytesPerBucket) return 1;
  const unpacked = ({ address, size = 0 }: InputFile) => (/\.(gz|zip)$/i.test(address) ? size * PACKING_RATIO : size);
  const bytes = files.reduce((sum, file) => sum + unpacked(file), 0);
  return Math.min(mostBuckets, Math.max(1, Math.ceil(bytes / bytesPerBucket)));
}

/** The offsets at which a file is split. Where the job cannot be certain that a record starts, no split is made. */
async function pieceStarts(file: InputFile, recipe: Recipe, { sources, pieceBytes }: Services): Promise<number[]> {
  const size = file.size ?? 0;
  const count = Math.round(size / pieceBytes);
  if (!recipe.findRecordStart || count < 2 || file.problem || isUrl(file.address)) return [0];
  try {
    const source = await sources.open(file, true);
    const head = Buffer.from(await source.read(0, Math.min(size, HEAD_BYTES)));
    if (packingOf(head) !== 'plain') return [0];
    const startNear = async (offset: number) => {
      const window = await source.read(offset, Math.min(size, offset + HEAD_BYTES));
      const start = recipe.findRecordStart?.(head, window);
      return start === undefined || offset + start >= size ? 0 : offset + start;
    };
    const offsets = Array.from({ length: count - 1 }, (_, index) => Math.floor(((index + 1) * size) / count));
    const starts = await pMap(offsets, startNear, { concurrency: WINDOWS_AT_ONCE });
    return [...new Set([0, ...starts])].sort((a, b) => a - b);
  } catch (error) {
    // The map task will meet the same error, and report it.
    if (error instanceof FileError) return [0];
    throw error;
  }
}
