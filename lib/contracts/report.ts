import type { Headline } from './job.ts';
import type { Counters } from './ports.ts';
import type { RunRequest } from './request.ts';
import { addReasons, type RejectedRow, type RowCounts } from './row-counts.ts';
import type { Format } from './table.ts';

/** `listed` is the sum of the other five. */
export type FileCounts = Record<'listed' | 'loaded' | 'unchanged' | 'empty' | 'missing' | 'failed', number>;

export type Problem = { file: string; outcome: 'failed' | 'missing'; reason: string; size?: number; md5?: string };

/** A guess that could change a table. `message` is whole sentences, and names the file. */
export type Warning = { kind: string; file: string; message: string };

/** Files that a folder, glob or prefix held and the run did not read, by reason, with the first addresses. */
export type PassedOver = Record<string, { count: number; files: string[] }>;

export type BadLine = { manifest: string; line: number; text: string; reason: string };

/** What `fanlake dataset` did. A `rebuild` run reads files into a new generation, which a `repair` run publishes. */
export type Operation = 'forget' | 'rebuild' | 'repair' | 'drop' | 'copy';

export type WrittenTable = { table: string; formats: Format[]; path: string; parts: number; rows: number };

export type PublishedPart = { table: string; part: string; rows: number; published_at: string };

/** What `runs/<run>/report.json` holds. */
export interface Report {
  run: string;
  job: string;
  dataset: string;
  operation?: Operation;
  status: 'complete' | 'partial' | 'failed';
  /** Why the run failed. */
  error?: string;
  files: FileCounts;
  rows: RowCounts;
  problems: Problem[];
  passed_over: PassedOver;
  warnings: Warning[];
  rejected_samples: (RejectedRow & { file: string })[];
  /** The first hundred; `bad_manifest_line_count` has them all. */
  bad_manifest_lines: BadLine[];
  bad_manifest_line_count: number;
  /** What this run wrote: `parts` and `rows` leave out partitions that it had no reason to touch. */
  tables: WrittenTable[];
  /** Urgent jobs: when each part was published, and the seconds from the start until 80% of rows were. */
  parts?: PublishedPart[];
  seconds_to_80_percent?: number;
  headline?: Headline;
  /** The dataset holds generated samples. */
  synthetic?: boolean;
  /** The manifest that started the run, if one did. */
  manifest?: string;
  request: RunRequest;
  started_at: string;
  finished_at: string;
  seconds: number;
  /** On AWS: what was measured, and its estimated price. */
  usage?: Counters;
  estimated_cost_usd?: number;
}

export const EXIT_CODES = { complete: 0, failed: 1, partial: 3 } as const;

export function noFiles(): FileCounts {
  return { listed: 0, loaded: 0, unchanged: 0, empty: 0, missing: 0, failed: 0 };
}

export function sumFiles(counts: readonly FileCounts[]): FileCounts {
  const sum = noFiles();
  for (const files of counts) addReasons(sum, files);
  return sum;
}

/**
 * True if no file could be used, which fails the run and leaves the tables alone. It is false if all files are merely
 * empty.
 */
export function loadedNothing({ listed, loaded, unchanged, empty }: FileCounts): boolean {
  return loaded + unchanged === 0 && (listed === 0 || empty < listed);
}
