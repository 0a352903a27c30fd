/** What the command hands to the page. Both sides import this, so it imports nothing of either's own. */

import type { Cell } from '../contracts/table.ts';

export interface PageData {
  writtenAt: string;
  datasets: DatasetSummary[];
  tone: PackedSeries[];
  sectors: PackedSeries[];
  quakes: Quake[];
  logs: LogSummary[];
  activity: ActivitySummary[];
  runs: RunSummary[];
  /** Of the countries in `tone`. `numeric` is the id on the world map. */
  countries: { code: string; name: string; numeric?: string }[];
  /** Sentences on what the lake holds and the page does not. */
  leftOut: string[];
}

export interface DatasetSummary {
  name: string;
  job?: string;
  isGdelt: boolean;
  /** The dataset of a user's own job, whose rows may be private. */
  isOwn: boolean;
  synthetic: boolean;
  updatedAt?: string;
  views: string[];
  bytes: number;
  coverage: DayCoverage[];
  /** Only of a dataset that has no section of its own, and of an own job only if `--name` asked for it. */
  headline?: { title: string; columns: readonly string[]; rows: readonly (readonly Cell[])[] };
}

export type DayCoverage = { day: string; expected: number; present: number; missing: number; failed: number };

/** Daily rows under two keys: two countries, or a state and a sector. */
export interface PackedSeries {
  dataset: string;
  /** Busiest first. */
  keys: [first: string, second: string, rows: number][];
  /** The quietest keys did not fit, so an absent one may have had events. */
  isCut: boolean;
  /** Means are whole numbers of 1 / `scale`. */
  scale: number;
  /** Base64 of the gzip of `encodeRows`. */
  rows: string;
}

export interface Quake {
  dataset: string;
  /** Absent if the run's report is gone. */
  origin?: { at: string; lat: number; lon: number; radiusKm: number };
  phones: number;
  secondsTo80Percent?: number;
  places: { lat: number; lon: number; cell: string; phones: number; km: number }[];
  bands: { fromKm: number; toKm: number; phones: number }[];
}

export interface LogSummary {
  dataset: string;
  summary: { metric: string; value: string | null }[];
  levels: { level: string; lines: number }[];
  hours: { hour: number; lines: number }[];
  clients: { client: string; requests: number; failed_requests: number }[];
  repos: { repo: string; requests: number; core_lines: number }[];
}

export interface ActivitySummary {
  dataset: string;
  /** `--drop` can leave out any column. */
  days: { day: string; sessions?: number; avg_duration?: number | null; max_duration?: number | null }[];
  levels: { level: string; sessions: number }[];
  /** The `--day` that `levels` is of. */
  snapshot?: string;
}

export interface RunSummary {
  run: string;
  dataset: string;
  status: string;
  error?: string;
  startedAt: string;
  seconds: number;
  files: Record<'listed' | 'loaded' | 'unchanged' | 'empty' | 'missing' | 'failed', number>;
  rows: Record<'read' | 'kept' | 'rejected', number>;
  problems: { file: string; outcome: string; reason: string }[];
}
