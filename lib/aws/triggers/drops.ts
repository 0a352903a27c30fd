import type { S3Client } from '@aws-sdk/client-s3';
import { RunError } from '../../contracts/errors.ts';
import type { Lake, Services } from '../../contracts/ports.ts';
import type { RunRequest } from '../../contracts/request.ts';
import { reportRefusal } from '../../pipeline/report/refusal.ts';
import { runName } from '../../pipeline/report/report-files.ts';
import { plan } from '../../pipeline/stages/plan.ts';
import { listFiles, prepare } from '../../pipeline/stages/prepare.ts';
import { listObjects } from '../s3-objects.ts';
import { type CreatedObject, jobFolderOf, runNameFor, shortHash } from './s3-events.ts';

/*
 * Starts runs for data files under drop/<job>/. An S3 event is only a signal to list the folder and compare it with a
 * checkpoint of the last listing. One run then takes every new file. So the first of a thousand events does all the
 * work, and the others, including duplicates, find nothing to do.
 */

export const DROP = 'drop/';

const MOST_ATTEMPTS = 5;

/** `files` has each object's ETag and time of writing, by key. */
type Checkpoint = { run?: string; listedAt: number; files: Record<string, string> };

type Bucket = { s3: S3Client; bucket: string };

/** `drops` lie in one job's folder. Returns the runs that were started. */
export async function startDropRuns(
  drops: readonly [CreatedObject, ...CreatedObject[]],
  jobNames: readonly string[],
  bucket: Bucket,
  services: Services,
): Promise<string[]> {
  const { lake } = services;
  const job = jobFolderOf(drops[0].key);
  if (job === undefined || !jobNames.includes(job)) return [await refuse(drops[0], jobNames, services)];
  const isSnapshot = (await services.loadJob(job)).mode === 'snapshot';
  const path = `store/.drops/${job}.json`;
  const request = { job, inputs: [lake.addressOf(`${DROP}${job}/`)] };

  const runs: string[] = [];
  for (let attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
    const { version, checkpoint } = await readCheckpoint(lake, path);
    // Another call has written the checkpoint since this one started a run. A snapshot shows the run that was planned
    // last, which may have listed fewer files, so one more run is needed.
    const mustRepeat = isSnapshot && runs.length > 0 && checkpoint.run !== runs.at(-1);
    if (!mustRepeat && drops.every((drop) => isCovered(drop, checkpoint))) return runs;

    const listedAt = services.now();
    const { files, newest } = await listFolder(bucket, `${DROP}${job}/`);
    const fresh = Object.keys(files).filter((key) => files[key] !== checkpoint.files[key]);
    if (!mustRepeat && fresh.length === 0) return runs;

    const narrowed = findingOnly(new Set(fresh.map(lake.addressOf)), services);
    let run: string | undefined;
    if (mustRepeat || (await isWorthARun(request, narrowed))) {
      run = runName(newest ?? listedAt, `drop-${shortHash(JSON.stringify([version, files]))}`);
      await plan({ kind: 'plan', run, request }, isSnapshot ? services : narrowed);
      runs.push(run);
    } else {
      services.log('Passed over dropped files', { job, count: fresh.length, file: fresh[0] });
    }
    const bytes = Buffer.from(JSON.stringify({ run, listedAt, files } satisfies Checkpoint));
    if (await lake.replace(path, [bytes], version)) return runs;
  }
  throw new Error(`Other calls keep taking the files of ${DROP}${job}/.`);
}

async function readCheckpoint(lake: Lake, path: string): Promise<{ version?: string; checkpoint: Checkpoint }> {
  const version = (await lake.stat(path))?.version;
  const bytes = version && (await lake.read(path));
  return { version, checkpoint: bytes ? JSON.parse(new TextDecoder().decode(bytes)) : { listedAt: 0, files: {} } };
}

function isCovered({ key, time, etag }: CreatedObject, { listedAt, files }: Checkpoint): boolean {
  return time < listedAt && Boolean(files[key]?.startsWith(`${etag} `));
}

async function listFolder({ s3, bucket }: Bucket, prefix: string) {
  const files: Checkpoint['files'] = {};
  let newest: number | undefined;
  for await (const { key, etag, modified = 0 } of listObjects(s3, bucket, prefix)) {
    if (key.endsWith('/')) continue;
    files[key] = `${etag} ${modified}`;
    newest = Math.max(newest ?? 0, modified);
  }
  return { files, newest };
}

/**
 * Services in which a folder seems to hold only these files. Naming the files instead would turn off the rules that
 * pass over clutter.
 */
function findingOnly(addresses: ReadonlySet<string>, services: Services): Services {
  const { sources } = services;
  const find: typeof sources.find = async (...asked) => {
    const found = await sources.find(...asked);
    return found.named ? found : { ...found, files: found.files.filter(({ address }) => addresses.has(address)) };
  };
  return { ...services, sources: { ...sources, find } };
}

/**
 * False if the job would pass over all the new files. A lone `_SUCCESS` marker or checksum must not cause a failed run.
 */
async function isWorthARun(request: RunRequest, services: Services): Promise<boolean> {
  try {
    const { files, warnings } = await listFiles(await prepare(request, undefined, services), services);
    return files.length + warnings.length > 0;
  } catch (error) {
    // The run's report will say what is wrong.
    if (error instanceof RunError) return true;
    throw error;
  }
}

async function refuse(drop: CreatedObject, jobNames: readonly string[], services: Services): Promise<string> {
  const name = runNameFor(drop);
  const request = { job: jobFolderOf(drop.key), inputs: [drop.address] };
  const error = `${drop.address} is in no job's folder. Move it to ${DROP}<job>/, for one of: ${jobNames.join(', ')}.`;
  await reportRefusal({ name, request, dataset: 'none', startedAt: services.now() }, error, services);
  return name;
}
