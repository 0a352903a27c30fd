import type { Counters } from '../../contracts/ports.ts';

/** US dollars for one of each thing that is counted. List prices of us-east-1 as of 2026-12-20, with no free tier. */
export const PRICES = {
  lambda_calls: 0.2 / 1e6,
  /** A gigabyte of memory for a millisecond, on arm64. */
  lambda_gb_ms: 0.0000133334 / 1e3,
  write_units: 0.625 / 1e6,
  read_units: 0.125 / 1e6,
  sqs_requests: 0.4 / 1e6,
  /** PUT, POST and LIST. */
  s3_writes: 0.005 / 1e3,
  /** GET and HEAD. */
  s3_reads: 0.0004 / 1e3,
  log_bytes: 0.5 / 2 ** 30,
} as const;

/** From the same list: what is paid by the month, and so is no part of a run's usage. */
export const MONTHLY_PRICES = { alarm: 0.1, metric: 0.3, table_gb: 0.25, backup_gb: 0.2, bucket_gb: 0.023 } as const;

export type Unit = keyof typeof PRICES;
export type Usage = Record<Unit, number>;

export const UNITS = Object.keys(PRICES) as Unit[];

/** Estimated US dollars, to a millionth. */
export function price(usage: Counters): number {
  return Number(UNITS.reduce((sum, unit) => sum + (usage[unit] ?? 0) * PRICES[unit], 0).toFixed(6));
}
