import pMap from 'p-map';
import { FileError, RunError, UsageError } from '../contracts/errors.ts';
import type { InputFile, Slot } from '../contracts/files.ts';
import { compareText } from '../contracts/grouping.ts';
import type { Job, Recipe } from '../contracts/job.ts';
import type { Lake, Services, SourceFile } from '../contracts/ports.ts';
import type { PassedOver, Warning } from '../contracts/report.ts';
import type { RunRequest } from '../contracts/request.ts';
import { DAY_MS, dayText } from '../formats/text/day.ts';
import { atSource, feedsOf, seriesBetween } from '../gdelt/feed.ts';
import { baseName, isGlob, isUrl } from './address.ts';
import { LOOKUPS_AT_ONCE, lookUp } from './look-up.ts';
import { readMasterList } from './master-lists.ts';
import { addBadLines, type BadLines, type ListContent, type Mention, noteBadLine, readList } from './read-list.ts';
import { readUnpacked } from './recognise.ts';
import { daysOf, MOST_NESTED, nestedTooDeep } from './resolve.ts';
import { Selection } from './selection.ts';

export type Listing = BadLines & {
  files: InputFile[];
  passedOver: PassedOver;
  warnings: Warning[];
  /** Each day, feed and kind of a download, so that coverage shows the days with nothing listed. */
  asked: Omit<Slot, 'id'>[];
};

type Search = BadLines & { request: RunRequest; selection: Selection; services: Services };

/** What the pipeline itself writes, which a folder that holds the lake must not bring back as input. */
const OWN_PREFIXES = ['tables', 'runs', 'store', 'work', 'manifests'];

/** The distinct files of a resolved request. */
export async function listInputs(request: RunRequest, job: Job, recipe: Recipe, services: Services): Promise<Listing> {
  const { inputs = [], from, to } = request;
  const dated = from !== undefined || to !== undefined;
  if (dated && !job.feedKinds) {
    throw new UsageError(`--from and --to are for GDELT jobs. Give ${job.name} the files that it should read.`);
  }
  if (!dated && inputs.length === 0) {
    const days = job.feedKinds ? ', or days to download with --from and --to' : '';
    throw new UsageError(`There is nothing to read. Give ${job.name} files, folders or a manifest${days}.`);
  }
  const selection = new Selection(request, recipe);
  const search: Search = { request, selection, services, badLines: [], badLineCount: 0 };
  const kinds = job.feedKinds ?? [];
  const feeds = inputs.length === 0 ? feedsOf(request.feed) : [];
  for (const feed of feeds) take(await readMasterList(feed, { request, kinds, selection }, services), search);
  await searchInputs(inputs, search);

  const files = await selection.files(services.sources);
  const days = inputs.length === 0 ? daysAsked(request, files, services.now()) : undefined;
  const { badLines, badLineCount } = search;
  return {
    files,
    passedOver: {},
    warnings: [],
    badLines,
    badLineCount,
    asked: days ? seriesBetween(days, feeds, kinds) : [],
  };
}

/** An open end reaches as far as the lists do, and a day still to come is no gap. */
function daysAsked(request: RunRequest, files: readonly InputFile[], now: number) {
  const listed = [...new Set(files.map(({ slot }) => slot?.day))].filter((day) => day !== undefined).sort();
  const { first = listed[0], last = listed.at(-1) } = daysOf(request);
  const today = dayText(Math.floor(now / DAY_MS));
  return first && last ? { first, last: compareText(last, today) < 0 ? last : today } : undefined;
}

/** Level by level, and each list once, so that lists which name each other come to an end. */
async function searchInputs(inputs: NonNullable<RunRequest['inputs']>, search: Search): Promise<void> {
  const read = new Set<string>();
  let mentions = inputs.map(
    (input): Mention =>
      typeof input === 'string' ? { address: input, mayBeManifest: true } : { ...input, mayBeManifest: false },
  );
  for (let depth = 0; mentions.length > 0; depth++) {
    const lists = await pMap(mentions, (mention) => follow(mention, search), { concurrency: LOOKUPS_AT_ONCE });
    mentions = [];
    for (const list of lists) {
      if (!list || read.has(list.address)) continue;
      if (depth >= MOST_NESTED) throw nestedTooDeep(list.address);
      read.add(list.address);
      const content = await readUsersList(list, search);
      take(content, search);
      mentions = mentions.concat(content.mentions);
    }
  }
  search.badLines.sort((a, b) => compareText(a.manifest, b.manifest) || a.line - b.line);
}

/** Selects the files at an address, or returns the list that is there. */
async function follow(mention: Mention, search: Search): Promise<SourceFile | undefined> {
  const { request, selection, services } = search;
  const { md5, doubtful } = mention;
  const address = isUrl(mention.address) ? atSource(mention.address, request.source) : mention.address;
  const found = await lookUp(address, services, { mayBeManifest: mention.mayBeManifest });
  const add = (file: InputFile, named: boolean) => {
    const identity = selection.identify(file.address, named);
    if (identity) selection.add({ ...file, ...identity });
  };

  if ('files' in found) {
    const own = ownFolders(services.lake).filter((folder) => !`${address}/`.startsWith(folder));
    for (const file of found.files) if (!own.some((folder) => file.address.startsWith(folder))) add(file, false);
  } else if ('fault' in found) {
    const file = { address, md5, problem: { outcome: found.fault.outcome, reason: found.fault.message } };
    if (doubtful) noteBadLine(search, { ...doubtful, reason: 'names no file or folder' });
    else if (isGlob(address) || !/\.(csv|tsv|log|zip|gz)$/i.test(baseName(address))) selection.add(file);
    else add(file, true);
  } else if (found.kind === 'list') {
    return found.file;
  } else if (found.kind === 'json') {
    const reason = 'is a JSON manifest, which a list cannot name. Give it as an input of its own.';
    selection.add({ address, problem: { outcome: 'failed', reason } });
  } else if (isUrl(address)) {
    const file = selection.download(mention);
    if (file) selection.add(file);
  } else {
    add({ ...found.file, md5 }, true);
  }
  return undefined;
}

async function readUsersList(list: SourceFile, { selection, services }: Search): Promise<ListContent> {
  const reading = { manifest: list.address, download: selection.download.bind(selection) };
  try {
    return await readUnpacked(list, services, (chunks) => readList(chunks, reading));
  } catch (error) {
    throw error instanceof FileError ? new RunError(`The list ${list.address} ${error.message}`) : error;
  }
}

function take(content: ListContent, search: Search): void {
  for (const file of content.downloads) search.selection.add(file);
  addBadLines(search, content);
}

function ownFolders(lake: Lake): string[] {
  return OWN_PREFIXES.map((prefix) => lake.addressOf(`${prefix}/_`).slice(0, -1));
}
