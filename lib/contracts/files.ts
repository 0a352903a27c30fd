import type { SourceFile } from './ports.ts';

/** What a job can tell about a file from its name. */
export interface Identity {
  /** A file with a slot is identified by it, wherever it lies. Any other file is identified by its address. */
  slot?: Slot;
  /**
   * True for a copy or an extract of a slot's file, such as a browser's `(1)`. It is read beside the slot's own file.
   */
  isCopy?: boolean;
  /** Its extension is ignored, so that a zip and the file unzipped beside it count as one file. */
  anyEnding?: boolean;
  /** The edition that the name suggests. See `MapOutput.edition`. */
  edition?: string;
  /**
   * What the job does about rows that two files share: it counts them once, or warns. Only such a job is given the
   * copies of a slot that differ.
   */
  overlaps?: 'removed' | 'reported';
  /**
   * Set if the name does not show whether the job reads the file. Given its first `lines` (none if it is not text), it
   * returns the file's identity, or undefined to pass it over. `peers` are the first lines of a few files that the run
   * does read.
   */
  byContent?(lines: readonly string[], peers: readonly (readonly string[])[]): Identity | undefined;
}

/** The period that one file of a feed covers, usually 15 minutes. */
export interface Slot {
  /** Starts with the day as `YYYYMMDD`, and holds no `#`: `20241022130000.translation.export`. */
  id: string;
  day: string;
  /** Set for a file that covers a month or a year, which starts on `day`. */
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
    /** For a download from a feed: the feed's folder under `raw/`. */
    rawFolder?: string;
    /** A download that is not to stay in `raw/`. */
    transient?: boolean;
    /** Another URL to try, if this one is not on its server. */
    fallback?: string;
    /** Known to be unreadable when it was listed. The reason continues a sentence that starts with its name. */
    problem?: { outcome: 'failed' | 'missing'; reason: string };
  };

/** A key that is the same for all copies of one file. */
export function keyOf({ slot, anyEnding, address }: InputFile): string {
  return slot?.id ?? (anyEnding ? address.replace(/(\.[a-z]+)+$/i, '') : address);
}
