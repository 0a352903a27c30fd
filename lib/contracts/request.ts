import type { JobOptions } from './job.ts';

/** What a run is asked to do: all that `fanlake run` or a JSON manifest can say. Every field is optional in both. */
export type RunRequest = {
  job?: string;
  /** The dataset. */
  name?: string;
  /** Absolute file names, folders and globs, `s3://` addresses and URLs. Any of them may be a manifest. */
  inputs?: readonly (string | ListedInput)[];
  /** A day, a month or a year, as typed. */
  from?: string;
  to?: string;
  format?: 'parquet' | 'csv' | 'both';
  source?: string;
  feed?: 'english' | 'translation' | 'all';
  /** How partials are stored. `auto` packs them in a run of over 1,000 files. */
  layout?: 'auto' | 'items' | 'packed';
  options?: JobOptions;
  /** Whether downloads stay in `raw/`. By default they do, but for the kinds of file that the feed calls bulky. */
  keepRaw?: 'yes' | 'no';
  /** Lets a run that reads no rows take the place of earlier rows. */
  allowEmpty?: boolean;
  /** Local runs: the other hosts that the user allowed, kept for a retry. A manifest cannot set this. */
  allowedHosts?: readonly string[];
  /** Marks a new dataset as holding generated samples. */
  synthetic?: boolean;
};

/** A data file, with the size and MD5 to verify it against. It is never taken for a manifest or a folder. */
export type ListedInput = { address: string; size?: number; md5?: string };

export const MAIN_JOB = 'country-tone';

/** Why a run has no files, with the flags that narrowed the search. */
export function nothingListed(request: RunRequest, job: string, wanted = `a file that ${job} reads`): string {
  const flags = (['from', 'to', 'feed'] as const).flatMap((flag) =>
    request[flag] ? `--${flag} ${request[flag]}` : [],
  );
  const within = flags.length > 0 ? ` within ${flags.join(' ')}` : '';
  if (request.inputs?.length) return `No input holds ${wanted}${within}.`;
  return `GDELT lists no file${within}. Its 15-minute files start on 2015-02-18, and some later days have none.`;
}
