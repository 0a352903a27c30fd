import pMap from 'p-map';
import { FileError, RunError, UsageError } from '../../contracts/errors.ts';
import type { InputFile } from '../../contracts/files.ts';
import type { Services } from '../../contracts/ports.ts';
import type { RunRequest } from '../../contracts/request.ts';
import { baseName } from '../../intake/address.ts';
import { orFault } from '../../intake/content.ts';
import { feedsAsked } from '../../intake/feed/master-lists.ts';
import { HEALING_MS, newsOf, type Watched } from '../../intake/feed/watch.ts';
import { openUnpacked } from '../../intake/open.ts';
import { BadDownload, withAttempts } from '../../intake/web/attempts.ts';
import { type Preparation, prepare } from '../stages/prepare.ts';
import { lackedFiles } from '../stages/preview.ts';
import { type Checkpoint, type Pending, readCheckpoint, writeCheckpoint } from './checkpoint.ts';

const HOUR_MS = 3_600_000;
/**
 * How long to wait for a listed file before reporting it. GDELT lists a file before it exists, and caches the 404 for
 * an hour.
 */
const PATIENCE_MS = 2 * HOUR_MS;
const QUICK_RUNS = 3;
const FILES_IN_RUN = 2000;
const CHECKS_AT_ONCE = 8;

export interface Tick {
  /** What to run now, if anything. */
  run?: RunRequest;
  /** More is due as soon as that run has ended. */
  hasMore?: boolean;
  /** The names of files that are listed and cannot be had yet. */
  waiting: string[];
  /** Why a list could not be read this time. */
  fault?: string;
}

/**
 * One step of `--follow` or `LiveJobs`: checks the feed, and returns the run to start, if any. A later tick asks again
 * for whatever that run leaves undone. To catch up, pass `from` until a tick has no `fault`. Throws once the lists have
 * been unreachable for hours.
 */
export async function tick(asked: RunRequest, services: Services): Promise<Tick> {
  const preparation = await prepare(asked, undefined, services);
  const { request, dataset, isNew } = preparation;
  const watched = watchedBy(preparation);
  const stored = await readCheckpoint(services.lake, dataset);
  const before = JSON.stringify(stored);
  const checkpoint = resumed(stored, request.source, isNew);
  const { fault, catchUpTo } = await noteNews(checkpoint, watched, services, !stored);
  // Catching up needs every list, so the caller is to give `from` again.
  if (fault && request.from !== undefined) return { waiting: [], fault };
  const { due, waiting } = catchUpTo ? { due: [], waiting: [] } : await takeDue(checkpoint, preparation, services);
  if (JSON.stringify(checkpoint) !== before) await writeCheckpoint(services.lake, dataset, checkpoint);

  if (catchUpTo) return { run: { ...request, to: catchUpTo }, hasMore: true, waiting, fault };
  const inputs = due.map(({ address, size, md5 }) => ({ address, size, md5 }));
  if (due.length > 0)
    return { run: { ...request, from: undefined, inputs }, hasMore: due.length === FILES_IN_RUN, waiting, fault };
  if (fault && services.now() - (checkpoint.unreachableSince ?? 0) > PATIENCE_MS) throw new RunError(fault);
  return { waiting, fault };
}

function watchedBy({ request, job, recipe }: Preparation): Watched {
  const { feed, feedKinds: kinds } = job;
  if (!feed || !kinds) throw new UsageError(`--follow is for GDELT jobs. Run ${job.name} again when its files change.`);
  if (request.inputs?.length)
    throw new UsageError('--follow reads the feed, and takes no inputs. Load them in a run of their own.');
  if (request.to !== undefined) throw new UsageError('--follow goes on until it is stopped. Leave out --to.');
  return { request, feed, kinds, recipe };
}

function resumed(stored: Checkpoint | undefined, source: string | undefined, isNew: boolean): Checkpoint {
  const hadDataset = !isNew;
  if (!stored || (stored.hadDataset && isNew)) return { source, hadDataset, watches: {}, pending: [] };
  if (stored.source === source) return { ...stored, hadDataset };
  // `--source` has changed. The same slots are wanted, but their addresses must be listed again.
  const watches = Object.entries(stored.watches).map(([name, watch]) => [
    name,
    watch && { since: watch.since, seen: {} },
  ]);
  return { source, hadDataset, watches: Object.fromEntries(watches), pending: [] };
}

/** Adds newly listed files to the pending ones. */
async function noteNews(
  checkpoint: Checkpoint,
  watched: Watched,
  services: Services,
  isFirst: boolean,
): Promise<{ fault?: string; catchUpTo?: string }> {
  const { feed, request } = watched;
  const now = services.now();
  const pending = new Map(checkpoint.pending.map((one) => [one.file.slot?.id, one]));
  const [faults, catchUps]: [string[], string[]] = [[], []];
  for (const name of feedsAsked(request, feed)) {
    try {
      const { watch, files, catchUpTo } = await newsOf(name, checkpoint.watches[name], watched, services);
      checkpoint.watches[name] = watch;
      if (catchUpTo) catchUps.push(catchUpTo);
      const newest = Math.max(...Object.keys(watch?.seen ?? {}).map(Number.parseFloat));
      for (const file of files) {
        const isOld = file.slot !== undefined && newest - feed.timeOf(file.slot) > PATIENCE_MS;
        if (pending.get(file.slot?.id)?.file.stamp !== file.stamp)
          pending.set(file.slot?.id, { file, listedAt: now, isOld, runs: 0 });
      }
    } catch (error) {
      if (!(error instanceof RunError && error.cause instanceof FileError)) throw error;
      // A list that is absent or refused from the very start is a mistake in the request, and no outage.
      if (isFirst && !error.cause.cause && !(error.cause instanceof BadDownload)) throw error;
      faults.push(error.message);
    }
  }
  checkpoint.pending = [...pending.values()];
  checkpoint.unreachableSince = faults.length > 0 ? (checkpoint.unreachableSince ?? now) : undefined;
  return { fault: faults[0], catchUpTo: catchUps.sort().at(-1) };
}

/** Forgets the pending files that the dataset now holds, and picks those of the rest that a run can load. */
async function takeDue(
  checkpoint: Checkpoint,
  preparation: Preparation,
  services: Services,
): Promise<{ due: InputFile[]; waiting: string[] }> {
  const now = services.now();
  if (checkpoint.pending.length === 0) return { due: [], waiting: [] };
  const lacked = await lackedFiles(
    checkpoint.pending.map(({ file }) => file),
    preparation,
    services,
  );
  const addresses = new Set(lacked.map(({ address }) => address));
  // A stopped run may have loaded a file without publishing it. The file stays pending, so that another run starts and
  // publishes it.
  const isUnpublished = Object.keys(preparation.existing?.open ?? {}).length > 0;
  const undone = checkpoint.pending.filter(
    ({ file, runs }) => addresses.has(file.address) || (isUnpublished && runs > 0),
  );

  const due: InputFile[] = [];
  const waiting: string[] = [];
  const consider = async (one: Pending) => {
    if (now < (one.notBefore ?? 0) || due.length >= FILES_IN_RUN) return;
    const fault = one.runs === 0 && one.isOld ? undefined : await orFault(fetchAhead(one.file, services));
    const isOverdue = one.runs === 0 && now - one.listedAt > PATIENCE_MS;
    if (fault && !isOverdue) {
      waiting.push(baseName(one.file.address));
      if (fault.outcome !== 'missing' && one.runs > 0) one.notBefore = now + HOUR_MS;
    } else if (due.length < FILES_IN_RUN) {
      due.push(one.file);
      if (++one.runs >= QUICK_RUNS) one.notBefore = now + HOUR_MS * 2 ** (one.runs - QUICK_RUNS);
    }
  };
  const feeds = feedsAsked(preparation.request, watchedBy(preparation).feed);
  await pMap(
    undone.filter(({ file }) => feeds.includes(file.slot?.feed ?? '')),
    consider,
    { concurrency: CHECKS_AT_ONCE },
  );
  const taken = new Set(due);
  checkpoint.pending = undone.filter(
    ({ file, runs, listedAt }) => runs === 0 || taken.has(file) || now - listedAt <= HEALING_MS,
  );
  return { due, waiting: waiting.sort() };
}

/** Throws if a run could not get the file. The download is kept in `raw/`, where the run finds it. */
async function fetchAhead(file: InputFile, services: Services): Promise<void> {
  if (!file.transient) {
    for await (const _ of (await openUnpacked(file, services)).chunks);
    return;
  }
  await withAttempts(services.web, async () => {
    for await (const _ of services.web.stream(file.address)) break;
  });
}
