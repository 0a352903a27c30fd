/** What the command hands to the page. Both import this file, so it must import nothing of Node or the browser. */

import type { Cell } from '../contracts/table.ts';

export interface PageData {
  writtenAt: string;
  datasets: DatasetSummary[];
  shifts: Shifts[];
  tone: PackedSeries[];
  /** Counts by the FIPS code of the action's country and the root code of the event's type. */
  events: PackedSeries[];
  /** Counts of articles by theme. The first key, the empty theme, counts all of them. */
  themes: PackedSeries[];
  sectors: PackedSeries[];
  quakes: Quake[];
  logs: LogSummary[];
  activity: ActivitySummary[];
  runs: RunSummary[];
  /** By the CAMEO codes of `tone` and `shifts`. */
  countries: NamedCountry[];
  /** By the FIPS codes of `events`. */
  places: NamedCountry[];
  /** CAMEO's root types. */
  eventTypes: { code: string; label: string }[];
  /** Sentences on what the lake holds and the page does not. */
  leftOut: string[];
}

/** `numeric` is the id on the world map. */
export type NamedCountry = { code: string; name: string; numeric?: string };

export interface Shifts {
  dataset: string;
  /** The days that had enough data to be judged, in order. */
  days: string[];
  /** The day that the page opens on. */
  day?: string;
  /** Strongest first. */
  rows: Shift[];
  /** The `events` dataset that the stories are from. */
  storySource?: string;
  /** By `pairDayKey`. A key is absent if its stories did not fit. */
  stories: [key: string, stories: Story[]][];
}

type PairOnDay = { day: string; actor1_country: string; actor2_country: string };

export type Shift = PairOnDay & { measure: 'tone' | 'share'; usual: number; value: number; score: number };

export const pairDayKey = ({ day, actor1_country, actor2_country }: PairOnDay): string =>
  `${day}.${actor1_country}.${actor2_country}`;

export interface Story {
  /** As GDELT gave it, which need not be a web address. */
  url: string;
  title: string | null;
  events: number;
  articles: number;
  avg_tone: number;
  /** The commonest type of its events, in words. */
  event: string | null;
}

export interface DatasetSummary {
  name: string;
  job?: string;
  isGdelt: boolean;
  /** The dataset of a user's own job, whose rows may be private. */
  isOwn: boolean;
  synthetic: boolean;
  /** The flags that kept only some rows as it was loaded. */
  filter?: string;
  updatedAt?: string;
  views: string[];
  bytes: number;
  coverage: DayCoverage[];
  /** Set only for a dataset with no section of its own. For a user's job, it also takes `--name`. */
  headline?: { title: string; columns: readonly string[]; rows: readonly (readonly Cell[])[] };
}

export type DayCoverage = { day: string; expected: number; present: number; missing: number; failed: number };

/** Daily rows under two keys, such as two countries, or a state and a sector. */
export interface PackedSeries {
  dataset: string;
  /** The dataset's days before this one were not read. */
  from?: string;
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
