import type { InputFile } from '../../contracts/files.ts';
import type { Lake } from '../../contracts/ports.ts';
import type { Watch } from '../../intake/feed/watch.ts';

const FORMAT = 1;

/** A listed file that the dataset may not hold yet. Times are wall-clock times. */
export interface Pending {
  file: InputFile;
  listedAt: number;
  /** True if its slot is hours old, so that it should exist by now and is not waited for. */
  isOld: boolean;
  /** How many runs it has been given to. */
  runs: number;
  notBefore?: number;
}

/** The state that one tick saves for the next. Without it, the next starts from the latest slot. */
export interface Checkpoint {
  source?: string;
  /**
   * Whether the dataset existed at the last tick. If it no longer does, it was dropped, and following starts afresh.
   */
  hadDataset: boolean;
  watches: Record<string, Watch | undefined>;
  pending: Pending[];
  unreachableSince?: number;
}

const pathOf = (dataset: string) => `lists/live/${dataset}.json`;

export async function readCheckpoint(lake: Lake, dataset: string): Promise<Checkpoint | undefined> {
  const bytes = await lake.read(pathOf(dataset));
  if (!bytes) return undefined;
  const { format, ...checkpoint } = JSON.parse(new TextDecoder().decode(bytes)) as Checkpoint & { format: number };
  return format === FORMAT ? checkpoint : undefined;
}

export function writeCheckpoint(lake: Lake, dataset: string, checkpoint: Checkpoint): Promise<void> {
  return lake.write(pathOf(dataset), [Buffer.from(JSON.stringify({ format: FORMAT, ...checkpoint }))]);
}
