import pMap from 'p-map';
import { FileError, RunError, UsageError } from '../contracts/errors.ts';
import type { Feed } from '../contracts/feed.ts';
import type { InputFile, Slot } from '../contracts/files.ts';
import { compareText } from '../contracts/grouping.ts';
import type { Job, Recipe } from '../contracts/job.ts';
import type { Services, SourceFile } from '../contracts/ports.ts';
import type { RunRequest } from '../contracts/request.ts';
import { DAY_MS, daysBetween, dayText } from '../formats/text/day.ts';
import { baseName, isGlob, isUrl } from './address.ts';
import { LOOKUPS_AT_ONCE, lookUp } from './look-up.ts';
import {
  addBadLines,
  type BadLines,
  type ListContent,
  type NamedInput,
  noteBadLine,
  readList,
} from './manifests/read-list.ts';
import { readUnpacked } from './manifests/recognise.ts';
import { daysOf, MOST_NESTED, nestedTooDeep } from './resolve.ts';
import type { SelectionNotes } from './selection/fates.ts';
import { Selection } from './selection/selection.ts';

export type Listing = BadLines &
  SelectionNotes & {
    files: InputFile[];
    /** The user's lists that were read. */
    lists?: string[];
    /** Each day, feed and kind that was to be downloaded, so that `coverage` also shows days with nothing listed. */
    asked: Omit<Slot, 'id'>[];
  };

type Search = BadLines & { request: RunRequest; selection: Selection; services: Services; feed?: Feed };

/** The distinct files of a resolved request. */
export async function listInputs(request: RunRequest, job: Job, recipe: Recipe, services: Services): Promise<Listing> {
  const { inputs = [], from, to } = request;
  const { feed, feedKinds: kinds } = job;
  const dated = from !== undefined || to !== undefined;
  if (dated && !(feed && kinds)) {
    throw new UsageError(`--from and --to are for GDELT jobs. Give ${job.name} the files that it should read.`);
  }
  if (!dated && inputs.length === 0) {
    const days = kinds ? ', or days to download with --from and --to' : '';
    throw new UsageError(`There is nothing to read. Give ${job.name} files, folders or a manifest${days}.`);
  }
  const selection = new Selection(request, recipe, feed);
  const search: Search = { request, selection, services, feed, badLines: [], badLineCount: 0 };
  const fromFeed = inputs.length === 0 && feed && kinds ? await searchFeed(feed, kinds, search) : undefined;
  const lists = await searchInputs(inputs, search);
  const settled = await selection.settle(services);
  const days = feed && fromFeed ? daysAsked(request, feed, settled.files, services.now()) : [];
  const asked = days.flatMap((day) => (fromFeed ?? []).map((series) => ({ day, ...series })));
  return { ...settled, lists, badLines: search.badLines, badLineCount: search.badLineCount, asked };
}

/** Selects the files in the feed's lists. Returns the feeds and kinds of file that each day should have. */
async function searchFeed(feed: Feed, kinds: readonly string[], search: Search): Promise<Omit<Slot, 'id' | 'day'>[]> {
  const { request, selection, services } = search;
  const { feedsAsked, readMasterLists } = await import('./feed/master-lists.ts');
  const names = feedsAsked(request, feed);
  for (const content of await readMasterLists(names, { request, feed, kinds, selection }, services))
    take(content, search);
  return names.flatMap((name) => kinds.map((kind) => ({ feed: name, kind, perDay: feed.slotsPerDay })));
}

/**
 * The days that the request covers. Without `from` or `to`, they reach as far as the lists do. Days before the feed
 * began, and days in the future, are left out.
 */
function daysAsked(request: RunRequest, { firstDay }: Feed, files: readonly InputFile[], now: number): string[] {
  const listed = [...new Set(files.map(({ slot }) => slot?.day))].filter((day) => day !== undefined).sort();
  const { first = listed[0], last = listed.at(-1) } = daysOf(request);
  const today = dayText(Math.floor(now / DAY_MS));
  if (!first || !last) return [];
  return daysBetween(first < firstDay ? firstDay : first, compareText(last, today) < 0 ? last : today);
}

/**
 * Selects the files of the inputs, following lists breadth first. Each list is read once, so lists that name each other
 * cause no loop. Returns the lists.
 */
async function searchInputs(inputs: NonNullable<RunRequest['inputs']>, search: Search): Promise<string[]> {
  const read = new Set<string>();
  let namedInputs = inputs.map(
    (input): NamedInput =>
      typeof input === 'string' ? { address: input, mayBeManifest: true } : { ...input, mayBeManifest: false },
  );
  for (let depth = 0; namedInputs.length > 0; depth++) {
    const lists = await pMap(namedInputs, (namedInput) => follow(namedInput, search), { concurrency: LOOKUPS_AT_ONCE });
    namedInputs = [];
    for (const list of lists) {
      if (!list || read.has(list.address)) continue;
      if (depth >= MOST_NESTED) throw nestedTooDeep(list.address);
      read.add(list.address);
      const content = await readUsersList(list, search);
      take(content, search);
      namedInputs = namedInputs.concat(content.namedInputs);
    }
  }
  search.badLines.sort((a, b) => compareText(a.manifest, b.manifest) || a.line - b.line);
  return [...read];
}

/** Selects the files at an address, or returns the list that is there. */
async function follow(namedInput: NamedInput, search: Search): Promise<SourceFile | undefined> {
  const { request, selection, services, feed } = search;
  const { md5, doubtful, relativeTo } = namedInput;
  const address = (isUrl(namedInput.address) && feed?.locate(namedInput.address, request.source)) || namedInput.address;
  const found = await lookUp(address, services, { mayBeManifest: namedInput.mayBeManifest });

  if ('files' in found) {
    await selection.addFound(address, found.files, services);
  } else if ('fault' in found) {
    const { outcome, message } = found.fault;
    const hint = relativeTo && outcome === 'missing' ? ` Paths in ${relativeTo} start at that list's own folder.` : '';
    const { masked = address } = namedInput;
    const file = { address: masked, md5, problem: { outcome, reason: message.split(address).join(masked) + hint } };
    if (doubtful) noteBadLine(search, { ...doubtful, reason: 'names no file or folder' });
    else if (isGlob(address) || !/\.(csv|tsv|log|zip|gz)$/i.test(baseName(address))) selection.add(file);
    else selection.addStored(file, true);
  } else if (found.kind === 'list') {
    return found.file;
  } else if (found.kind === 'json') {
    const reason = 'is a JSON manifest, which a list cannot name. Give it as an input of its own.';
    selection.add({ address, problem: { outcome: 'failed', reason } });
  } else if (isUrl(address)) {
    const file = selection.download(namedInput);
    if (file) selection.add(file);
  } else {
    selection.addStored({ ...found.file, md5 }, true);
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
  if (content.accounts) search.selection.fates.include(content.accounts);
  addBadLines(search, content);
}
