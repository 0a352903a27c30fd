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
 * Runs for data files under drop/<job>/. An event only says that it is time to look: the folder's listing is compared
 * with a checkpoint of the last one, and one run takes all that is new. So the first of a thousand events does the work
 * of all, and the rest, or any that come twice, find nothing to do.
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
    // Two calls raced. The run that was planned last decides a snapshot, and may be the one that listed less.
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

/** Services to which a folder holds only these files. They are still judged as a folder's, so clutter is passed over. */
function findingOnly(addresses: ReadonlySet<string>, services: Services): Services {
  const { sources } = services;
  const find: typeof sources.find = async (...asked) => {
    const found = await sources.find(...asked);
    return found.named ? found : { ...found, files: found.files.filter(({ address }) => addresses.has(address)) };
  };
  return { ...services, sources: { ...sources, find } };
}

/** A `_SUCCESS` marker or a checksum that lands by itself must not make a failed run. */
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
