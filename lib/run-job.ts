import { isAbsolute, resolve } from 'node:path';
import type { Job } from './contracts/job.ts';
import type { Report } from './contracts/report.ts';
import type { RunRequest } from './contracts/request.ts';
import { isUrl } from './intake/address.ts';
import { jobReference } from './local/load-job.ts';
import { openPlace, type Place, type PlaceOptions, type RunSettings } from './place.ts';

export interface RunOptions
  extends PlaceOptions,
    Omit<RunRequest, 'job'>,
    Pick<RunSettings, 'workers' | 'downloads' | 'onProgress' | 'onStart'> {
  /** A built-in job's name, the path of a job's module, or a job itself, which then runs on one thread. */
  job?: string | Job;
}

/** Runs a job to its end. Failed files and failed runs are in the report; wrong usage throws a `UsageError`. */
export async function run(options: RunOptions): Promise<Report> {
  const { place, request } = await openRun(options);
  return place.run(request);
}

/**
 * Splits what the caller says into where to run and what, with paths made absolute. `earlier` is a request to
 * repeat, whose hosts are not allowed just because it names them.
 */
export async function openRun(
  options: RunOptions,
  earlier: RunRequest = {},
): Promise<{ place: Place; request: RunRequest }> {
  const { lake, stack, workers, downloads, onProgress, onStart, job = earlier.job, ...asked } = options;
  const reference = typeof job === 'string' ? jobReference(job) : job?.name;
  const inputs = asked.inputs?.map((input) => (typeof input === 'string' ? absolute(input) : input));
  // The caller's own URLs are allowed. Those that a manifest adds are not.
  const urls = [asked.source, ...(inputs ?? [])].filter((url) => typeof url === 'string').filter(isUrl);
  const hosts = urls.flatMap((url) => (URL.canParse(url) ? new URL(url).host : []));
  const allowedHosts = [...new Set([...hosts, ...(asked.allowedHosts ?? [])])];
  const place = await openPlace(
    { lake, stack },
    {
      workers,
      downloads,
      onProgress,
      onStart,
      allowedHosts,
      job: typeof job === 'object' ? job : undefined,
      ownJob: reference && isAbsolute(reference) ? reference : undefined,
      pieceBytes: Number(process.env.FANLAKE_PIECE_BYTES) || undefined,
    },
  );
  const remembered = place.folder && allowedHosts.length > 0 ? allowedHosts : undefined;
  return {
    place,
    request: { ...earlier, ...asked, job: reference, inputs: inputs ?? earlier.inputs, allowedHosts: remembered },
  };
}

function absolute(input: string): string {
  return /^[a-z][a-z0-9+.-]+:\/\//i.test(input) ? input : resolve(input);
}
