import type { ByteSource } from '../../contracts/byte-source.ts';
import { FileError } from '../../contracts/errors.ts';
import type { MapOutput, Recipe } from '../../contracts/job.ts';
import { LIMITS } from '../../contracts/limits.ts';
import type { Services } from '../../contracts/ports.ts';
import { mostlyRejected, RowCounter } from '../../contracts/row-counts.ts';
import { withoutTokens } from '../../contracts/secrets.ts';
import type { Piece } from '../../contracts/tasks.ts';
import { baseName } from '../../intake/address.ts';
import { openUnpacked } from '../../intake/open.ts';
import { BlockWriter, type LastBlocks } from '../state/block-writer.ts';
import { fileSpace } from '../state/keyspace.ts';
import { type Content, type Entry, holdsContent, type TaskResult } from '../state/ledger.ts';
import type { Run } from '../state/run.ts';

/** How much a job sees of a file's start, and of the place where it may be cut. */
export const HEAD_BYTES = 2 * LIMITS.lineBytes;

export type Reading = LastBlocks & { result: TaskResult };

export interface ReadContext {
  run: Run;
  recipe: Recipe;
  services: Services;
  /** Throws a `FileError` for an edition that the dataset does not take. */
  claimEdition(edition: string): Promise<void>;
}

/** Runs the job over one piece. A `FileError` becomes a failed result, and any other error is thrown. */
export async function readPiece(piece: Piece, entry: Entry | undefined, context: ReadContext): Promise<Reading> {
  const { run, recipe, services } = context;
  const { id, address } = piece;
  const writer = new BlockWriter(services, { run, space: fileSpace(run), round: 0, id, codec: recipe.items });
  const output: MapOutput = { rows: new RowCounter(), emit: writer.emit };
  const { samples, doubts } = output.rows;
  try {
    const content = piece.forget ? {} : await mapPiece(piece, writer, output, context);
    const rows = output.rows.counts();
    // A file in pieces is judged when all of them are counted.
    const refusal = piece.range ? undefined : mostlyRejected(rows, samples);
    if (refusal) throw new FileError(refusal);
    if (output.edition && rows.read > 0) await context.claimEdition(output.edition);
    if (holdsContent(entry, address, content)) {
      await writer.discard();
      return { result: { of: piece, same: content }, items: [] };
    }
    if (!piece.forget && !run.allowEmpty) checkShrinking(entry, output.rows);

    const { items, spilling, commit } = writer.close();
    const counted = { rows, lines: output.rows.lines, samples, doubts: doubts.length > 0 ? doubts : undefined };
    commit.read = Object.assign(content, counted);
    return { result: { of: piece, commit }, items, spilling };
  } catch (error) {
    if (!(error instanceof FileError)) throw error;
    await writer.discard();
    return { result: { of: piece, failure: { outcome: error.outcome, reason: error.message, samples } }, items: [] };
  }
}

async function mapPiece(piece: Piece, writer: BlockWriter, output: MapOutput, context: ReadContext): Promise<Content> {
  const { run, recipe, services } = context;
  if (piece.problem) throw new FileError(piece.problem.reason, piece.problem);
  const { address } = piece;
  const name = baseName(address);
  const { source, chunks, head, stamp, checksum } = await openPiece(piece, services);
  const continues = piece.range && piece.range.end < source.size;
  try {
    await recipe.map(
      { name, address, head, continues, chunks: writer.storingBetween(chunks), buckets: run.buckets },
      output,
    );
  } catch (error) {
    // A job's message may quote the file.
    if (error instanceof FileError) error.message = withoutTokens(error.message);
    throw error;
  }
  source.release?.();
  return { checksum: checksum?.(), stamp, options: run.fileOptions };
}

/** A file that has lost rows may be a download that stopped short, and not a correction. */
function checkShrinking(entry: Entry | undefined, counter: RowCounter): void {
  const [before, now] = [entry?.commit?.read?.rows.read ?? 0, counter.counts().read];
  if (now >= before) return;
  if (now === 0) {
    throw new FileError(
      `has no rows now, and the dataset keeps the ${before} that it had. Restore the file, or take them out with --allow-empty.`,
    );
  }
  counter.warn(
    'fewer_rows',
    `has ${now} rows, which replace the ${before} that it had. If it is cut short, load the whole file again.`,
  );
}

type Opened = {
  source: ByteSource;
  chunks: AsyncIterable<Uint8Array>;
  head?: Uint8Array;
  stamp?: string;
  checksum?: () => string;
};

async function openPiece(piece: Piece, services: Services): Promise<Opened> {
  const { range } = piece;
  if (!range) return openUnpacked(piece, services);
  const source = await services.sources.open(piece, true);
  const head = range.start > 0 ? await source.read(0, Math.min(source.size, HEAD_BYTES)) : undefined;
  return { source, chunks: source.stream(range.start, range.end), head };
}
