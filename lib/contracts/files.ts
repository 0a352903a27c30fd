import type { SourceFile } from './ports.ts';

export interface Identity {
  /** A file with a slot is known by it, wherever it lies. Any other file is known by its address. */
  slot?: Slot;
  /** Named for the slot, but not the slot's own file: a browser's `(1)`, an extract. It is read beside that file. */
  isCopy?: boolean;
  /** Known by its address without the ending, so that a zip and what was unzipped beside it are one file. */
  anyEnding?: boolean;
  /** The edition that the name suggests. See `MapOutput.edition`. */
  edition?: string;
  /**
   * What the job does about rows that two files share: it counts them once, or warns. Only such a job is given the
   * copies of a slot that differ.
   */
  overlaps?: 'removed' | 'reported';
  /**
   * Set where the name leaves doubt: what a file that starts with `lines` is, or undefined if it holds nothing for the
   * job. A file that is not text has no lines. `peers` are the first lines of a few files that the run does read.
   */
  byContent?(lines: readonly string[], peers: readonly (readonly string[])[]): Identity | undefined;
}

/** A place in a feed's calendar. */
export interface Slot {
  /** Starts with the day as `YYYYMMDD`, and holds no `#`: `20241022130000.translation.export`. */
  id: string;
  day: string;
  /** Of a file that stands for a month or a year, which starts on `day`. */
  lastDay?: string;
  feed: string;
  kind: string;
  /** How many such files a whole day has. */
  perDay: number;
}

/** A distinct file that the job reads. */
export type InputFile = SourceFile &
  Omit<Identity, 'overlaps' | 'byContent'> & {
    /** As listed, for a download to be verified against. */
    md5?: string;
    /** Of a download from a feed: the feed's folder under `raw/`. */
    rawFolder?: string;
    /** A download that is not to stay in `raw/`. */
    transient?: boolean;
    /** Another URL to try, if this one is not on its server. */
    fallback?: string;
    /** Known to be unreadable when it was listed. The reason continues a sentence that starts with its name. */
    problem?: { outcome: 'failed' | 'missing'; reason: string };
  };

/** What the copies of one file have in common. */
export function keyOf({ slot, anyEnding, address }: InputFile): string {
  return slot?.id ?? (anyEnding ? address.replace(/(\.[a-z]+)+$/i, '') : address);
}
