import type { ByteSource } from '../../contracts/byte-source.ts';
import { FileError } from '../../contracts/errors.ts';
import type { MapOutput, Recipe } from '../../contracts/job.ts';
import { LIMITS } from '../../contracts/limits.ts';
import type { Item, Services } from '../../contracts/ports.ts';
import { mostlyRejected, RowCounter } from '../../contracts/row-counts.ts';
import type { Piece } from '../../contracts/tasks.ts';
import { unpack } from '../../formats/packing/unpack.ts';
import { baseName } from '../../intake/address.ts';
import { openInput } from '../../intake/open.ts';
import { BlockWriter } from '../state/block-writer.ts';
import { type Entry, fileSpace, type Verdict } from '../state/ledger.ts';
import type { Run } from '../state/run.ts';

/** How much a job sees of a file's start, and of the place where it may be cut. */
export const HEAD_BYTES = 2 * LIMITS.lineBytes;

/** `items` must be stored before `verdict` is. */
export type Reading = { verdict: Verdict; items: Item[] };

export interface ReadContext {
  run: Run;
  recipe: Recipe;
  services: Services;
  /** Throws a `FileError` for an edition that the dataset does not take. */
  claimEdition(edition: string): Promise<void>;
}

/** Runs the job over one piece. A fault of the file is a verdict too; any other fault is thrown. */
export async function readPiece(piece: Piece, entry: Entry | undefined, context: ReadContext): Promise<Reading> {
  const { run, recipe, services } = context;
  const { id, slot, address, isCopy } = piece;
  const writer = new BlockWriter(services, { run, space: fileSpace(run), round: 0, id, codec: recipe.items });
  const output: MapOutput = { rows: new RowCounter(), emit: writer.emit };
  const { samples, doubts } = output.rows;
  try {
    if (piece.problem) throw new FileError(piece.problem.reason, piece.problem);
    const name = baseName(piece.address);
    const { source, chunks, head, stamp, checksum: finalChecksum } = await openPiece(piece, name, services);
    await recipe.map({ name, address, head, chunks: writer.storingBetween(chunks), buckets: run.buckets }, output);
    source.release?.();

    const rows = output.rows.counts();
    // A file in pieces is judged when all of them are counted.
    const refusal = piece.range ? undefined : mostlyRejected(rows, samples);
    if (refusal) throw new FileError(refusal);
    if (output.edition && rows.read > 0) await context.claimEdition(output.edition);

    const checksum = finalChecksum?.();
    if (checksum && checksum === entry?.commit?.read?.checksum) {
      await writer.discard();
      return { verdict: { id, slot, address, isCopy, same: { checksum, stamp } }, items: [] };
    }
    const { items, commit } = await writer.close();
    const read = {
      checksum,
      stamp,
      rows,
      lines: output.rows.lines,
      samples,
      doubts: doubts.length > 0 ? doubts : undefined,
    };
    return { verdict: { id, slot, address, isCopy, commit: { ...commit, read } }, items };
  } catch (error) {
    if (!(error instanceof FileError)) throw error;
    await writer.discard();
    return { verdict: { id, slot, failure: { outcome: error.outcome, reason: error.message, samples } }, items: [] };
  }
}

type Opened = {
  source: ByteSource;
  chunks: AsyncIterable<Uint8Array>;
  head?: Uint8Array;
  stamp?: string;
  checksum?: () => string;
};

async function openPiece(piece: Piece, name: string, services: Services): Promise<Opened> {
  const { range } = piece;
  if (!range) {
    const { source, stamp } = await openInput(piece, services);
    return { ...unpack(source, name), source, stamp };
  }
  const source = await services.sources.open(piece, true);
  const head = range.start > 0 ? await source.read(0, Math.min(source.size, HEAD_BYTES)) : undefined;
  return { source, chunks: source.stream(range.start, range.end), head };
}
