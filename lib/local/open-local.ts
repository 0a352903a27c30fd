import { resolve } from 'node:path';
import type { Job } from '../contracts/job.ts';
import type { Queue, Services, Sources } from '../contracts/ports.ts';
import { GDELT, GDELT_HOSTS } from '../gdelt/feed.ts';
import { createWeb } from '../intake/web/web.ts';
import { diskSources } from './disk-sources.ts';
import { embeddedState } from './embedded-state.ts';
import { EmbeddedStore } from './embedded-store.ts';
import { folderLake } from './folder-lake.ts';
import { jobLoader } from './load-job.ts';

const PIECE_BYTES = 64 * 2 ** 20;

/** Plain data, so that each worker thread can open the same services. */
export interface LocalSettings {
  /** Beside GDELT's own. */
  allowedHosts?: readonly string[];
  /** The absolute path of a job's module. */
  ownJob?: string;
  pieceBytes?: number;
  /** The most downloads at once. */
  downloads?: number;
}

const NO_QUEUE: Queue = { send: () => Promise.reject(new Error('This lake was opened for reading alone.')) };

export function openLocal(
  folder: string,
  settings: LocalSettings = {},
  queue = NO_QUEUE,
): Services & { store: EmbeddedStore } {
  const root = resolve(folder);
  const store = new EmbeddedStore(root);
  const loadJob = jobLoader(settings.ownJob);
  return {
    store,
    lake: folderLake(root, store),
    state: embeddedState(root, store),
    queue,
    sources: diskAndS3Sources(),
    web: createWeb([...GDELT_HOSTS, ...(settings.allowedHosts ?? [])], { downloads: settings.downloads }),
    loadJob: async (name) => withFeed(await loadJob(name)),
    now: Date.now,
    uniqueToken,
    log: () => {},
    everydayLayout: 'packed',
    pieceBytes: settings.pieceBytes ?? PIECE_BYTES,
  };
}

/** A job that names no feed has GDELT's, so that its `feedKinds` and `--source` need no more than they say. */
export function withFeed(job: Job): Job {
  return job.feed ? job : { ...job, configure: (options) => job.configure(options), feed: GDELT };
}

/** 41 bits. It only has to differ from the other attempts at one task, or runs in one millisecond. */
export function uniqueToken(): string {
  return Math.floor(Math.random() * 36 ** 8)
    .toString(36)
    .padStart(8, '0');
}

/** The SDK loads with the first `s3://` address. */
function diskAndS3Sources(): Sources {
  const disk = diskSources();
  let s3: Promise<Sources> | undefined;
  const loadS3 = () => {
    s3 ??= import('../aws/s3-sources.ts').then(({ s3Sources }) => s3Sources());
    return s3;
  };
  const isS3 = (address: string) => address.startsWith('s3://');
  return {
    find: async (address, namedOnly) => (isS3(address) ? await loadS3() : disk).find(address, namedOnly),
    open: async (file, pinned) => (isS3(file.address) ? await loadS3() : disk).open(file, pinned),
  };
}
