import type { InputFile } from '../../contracts/files.ts';
import type { Job } from '../../contracts/job.ts';
import type { Services } from '../../contracts/ports.ts';
import type { BadLine, PassedOver, Warning } from '../../contracts/report.ts';
import type { RunRequest } from '../../contracts/request.ts';
import { isUrl } from '../../intake/address.ts';
import { identifyFiles } from '../identity/identify.ts';
import { isUnchanged, readEntries } from '../state/ledger.ts';
import type { Run } from '../state/run.ts';
import { bucketsFor } from './pieces.ts';
import { fileOptionsOf, layoutOf, listFiles, lookupOf, type Preparation, prepare } from './prepare.ts';

/** What a run would do. */
export interface Preview {
  request: RunRequest;
  job: string;
  mode: Job['mode'];
  dataset: string;
  formats: Run['formats'];
  /** The layout on AWS, where it matters to the bill. */
  layout: Run['layout'];
  buckets: number;
  listed: number;
  unchanged: number;
  /** The files that the ledger lacks, some of them perhaps with a `problem` already. */
  toRead: InputFile[];
  downloads: number;
  bytes: number;
  passedOver?: PassedOver;
  warnings?: Warning[];
  badLines: BadLine[];
  badLineCount: number;
}

/** Reads lists and the ledger, and writes nothing. */
export async function preview(request: RunRequest, services: Services): Promise<Preview> {
  const preparation = await prepare(request, undefined, services);
  const { job, recipe, dataset, formats } = preparation;
  const { files, passedOver, warnings, badLines, badLineCount } = await listFiles(preparation, services);
  const toRead = job.mode === 'accumulate' ? await lackedFiles(files, preparation, services) : files;
  return {
    request: preparation.request,
    job: job.name,
    mode: job.mode,
    dataset,
    formats,
    layout: layoutOf(preparation.request, files.length, { ...services, everydayLayout: 'items' }),
    buckets: bucketsFor(files, recipe),
    listed: files.length,
    unchanged: files.length - toRead.length,
    toRead,
    downloads: toRead.filter(({ address }) => isUrl(address)).length,
    bytes: toRead.reduce((sum, { size = 0 }) => sum + size, 0),
    passedOver,
    warnings,
    badLines,
    badLineCount,
  };
}

export async function lackedFiles(
  files: InputFile[],
  preparation: Preparation,
  services: Services,
): Promise<InputFile[]> {
  if (preparation.isNew) return files;
  const lookup = lookupOf(preparation);
  const { pieces } = await identifyFiles(files, lookup, services);
  const entries = await readEntries(
    services.state,
    lookup.space,
    pieces.map(({ id }) => id),
  );
  const options = fileOptionsOf(preparation);
  return pieces.filter((piece, index) => !isUnchanged(piece, entries[index], options));
}
