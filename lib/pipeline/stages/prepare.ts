import { UsageError } from '../../contracts/errors.ts';
import type { Job, JobOptions, Recipe } from '../../contracts/job.ts';
import type { Services } from '../../contracts/ports.ts';
import type { Operation } from '../../contracts/report.ts';
import { MAIN_JOB, type RunRequest } from '../../contracts/request.ts';
import type { Format } from '../../contracts/table.ts';
import { type Listing, listInputs } from '../../intake/list.ts';
import { resolveRequest } from '../../intake/resolve.ts';
import type { Lookup } from '../identity/ledger-id.ts';
import { tablesPrefix } from '../publish/table-paths.ts';
import { checkDatasetName, checkJoiner, type Dataset, findDataset, flagsOf } from '../state/dataset.ts';
import { datasetSpace } from '../state/keyspace.ts';
import type { Run } from '../state/run.ts';

/** A run of more files is a backfill, for which one item for each key would cost too much. */
const BACKFILL_FILES = 1000;

/** A checked request with its job and dataset, before anything is written. */
export interface Preparation {
  request: RunRequest & { job: string };
  job: Job;
  recipe: Recipe;
  dataset: string;
  /** No run has written the dataset yet. */
  isNew: boolean;
  existing?: Dataset;
  manifest?: string;
  operation?: Operation;
  formats: Format[];
}

export async function prepare(
  asked: RunRequest,
  manifest: string | undefined,
  services: Services,
): Promise<Preparation> {
  const resolved = await resolveRequest(asked, manifest, services);
  const reference = resolved.job ?? MAIN_JOB;
  const job = await services.loadJob(reference);
  checkOptions(job, Object.keys(resolved.options ?? {}));
  const dataset = resolved.name ?? job.configure(resolved.options ?? {}).dataset ?? job.name;
  checkDatasetName(dataset);
  const existing = await findDataset(services.state, dataset);
  const inherited = existing?.job === job.name && flagsOf(existing.settings) ? existing.settings : undefined;
  const request = {
    ...resolved,
    job: reference,
    options: inherited ? { ...inherited, ...resolved.options } : resolved.options,
  };
  const recipe = job.configure(request.options ?? {});
  if (existing)
    checkJoiner(existing, { job: job.name, dataset, synthetic: request.synthetic, settings: recipe.settings });
  else if (job.mode === 'accumulate') await checkUnused(dataset, services);
  // A JSON manifest among the inputs has been replaced by what it says.
  const folded =
    resolved === asked
      ? undefined
      : asked.inputs?.find((input): input is string => typeof input === 'string' && !resolved.inputs?.includes(input));
  const formats = formatsOf(request.format ?? 'parquet');
  return { request, job, recipe, dataset, isNew: !existing, existing, manifest: manifest ?? folded, formats };
}

export function formatsOf(format: Format | 'both'): Format[] {
  return format === 'both' ? ['csv', 'parquet'] : [format];
}

export function lookupOf({ dataset, existing, isNew, operation, request }: Preparation): Lookup {
  const space = datasetSpace(dataset, (operation === 'rebuild' ? existing?.next : existing)?.generation);
  return { space, isNew, allowEmpty: request.allowEmpty };
}

/** See `Run.fileOptions`. */
export function fileOptionsOf({ request, recipe }: Preparation): JobOptions | undefined {
  const options = Object.entries(request.options ?? {}).filter(([flag]) => recipe.settings?.[flag] === undefined);
  if (recipe.revision) options.push(['job-revision', recipe.revision]);
  return options.length > 0 ? Object.fromEntries(options) : undefined;
}

export function listFiles({ request, job, recipe }: Preparation, services: Services): Promise<Listing> {
  return listInputs(request, job, recipe, services);
}

export function layoutOf({ layout = 'auto' }: RunRequest, files: number, services: Services): Run['layout'] {
  if (layout !== 'auto') return layout;
  return files > BACKFILL_FILES ? 'packed' : services.everydayLayout;
}

/**
 * Refuses tables that have no ledger. A run would replace whole days of them with the few late events in its own files.
 */
async function checkUnused(dataset: string, { lake, state }: Services): Promise<void> {
  const parts = await lake.list(tablesPrefix(dataset));
  // Another run may have made the dataset since it was looked for.
  if (parts.length === 0 || (await findDataset(state, dataset))) return;
  throw new UsageError(
    `The lake has tables of ${dataset}, but no record of the files in them (.fanlake/, or on AWS the DynamoDB table). Restore it, start again from its downloads with fanlake dataset rebuild ${dataset}, remove it with fanlake dataset drop ${dataset}, or choose another --name.`,
  );
}

export function checkOptions({ name, flags = [] }: Job, given: readonly string[]): void {
  const unknown = given.find((option) => !flags.some((flag) => flag.name === option));
  if (unknown === undefined) return;
  const known = flags.length > 0 ? `It has: ${flags.map((flag) => flag.name).join(', ')}.` : 'It has none.';
  throw new UsageError(`The job ${name} has no option ${JSON.stringify(unknown)}. ${known}`);
}
