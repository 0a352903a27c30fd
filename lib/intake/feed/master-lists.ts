import { FileError, RunError } from '../../contracts/errors.ts';
import type { Feed } from '../../contracts/feed.ts';
import type { Services } from '../../contracts/ports.ts';
import type { RunRequest } from '../../contracts/request.ts';
import { LF } from '../../formats/text/text-form.ts';
import { type ListContent, readList } from '../manifests/read-list.ts';
import { daysOf } from '../resolve.ts';
import type { Selection } from '../selection/selection.ts';
import { BadDownload } from '../web/attempts.ts';
import { readGrowingList } from './growing-list.ts';

type Chunks = AsyncIterable<Uint8Array>;

export type Wanted = { request: RunRequest; feed: Feed; kinds: readonly string[]; selection: Selection };

/** With `wasSentWhole`, the server sent the whole of a long list when it was asked for the end. */
export type FeedList = ListContent & { wasSentWhole: boolean };

/** The choices of `--feed` that a request reads. */
export function feedsAsked({ feed: asked = 'all' }: RunRequest, { lists }: Feed): string[] {
  return Object.keys(lists).filter((name) => asked === 'all' || asked === name);
}

/** Reads the master list of each named feed, for the days asked for. A list that cannot be read fails the run. */
export async function readMasterLists(
  names: readonly string[],
  wanted: Wanted,
  services: Services,
): Promise<FeedList[]> {
  const outcomes = await Promise.allSettled(names.map((name) => readFeedList(name, 'all', wanted, services)));
  return outcomes.map((outcome) => {
    if (outcome.status === 'rejected') throw outcome.reason;
    return outcome.value;
  });
}

/** Throws a `RunError`, whose cause is the `FileError` of the list. */
export async function readFeedList(
  name: string,
  which: 'all' | 'latest',
  wanted: Wanted,
  services: Services,
): Promise<FeedList> {
  const { feed, request } = wanted;
  const url = feed.locate(feed.source + feed.lists[name]?.[which], request.source);
  const days = daysOf(request);
  const [first = '', last = '~'] = [days.first, days.last].map((day) => day?.replaceAll('-', ''));
  let fault: FileError | undefined;
  for (const address of [url, feed.underMirrorRoot(url) ?? []].flat()) {
    try {
      const read = (chunks: Chunks) => readLines(chunks, address, { ...wanted, first, last });
      const { content, wasSentWhole } = await readGrowingList(address, { feed, first, last, services }, read);
      return { ...content, wasSentWhole };
    } catch (error) {
      if (!(error instanceof FileError)) throw error;
      if (!fault || fault.outcome === 'missing') fault = error;
      // Try the mirror's other address only after a 404 or a 403, which a wrong folder gives. An error with a cause
      // means that the server is down.
      if (error.cause) break;
    }
  }
  const [main] = Object.keys(feed.lists);
  const advice = name === main ? 'Check --source.' : `Check --source, or add --feed ${main}.`;
  const reason = fault?.outcome === 'missing' ? `is not on the server. ${advice}` : fault?.message;
  throw new RunError(`The list ${url} ${reason}`, { cause: fault });
}

async function readLines(
  chunks: Chunks,
  manifest: string,
  wanted: Wanted & { first: string; last: string },
): Promise<ListContent> {
  const { request, feed, kinds, selection, first, last } = wanted;
  const folder = request.source && manifest.slice(0, manifest.lastIndexOf('/') + 1);
  let namesFiles = false;
  const content = await readList(uncut(chunks), {
    manifest,
    onlyDownloads: true,
    download(input) {
      namesFiles = true;
      return selection.download(input, folder);
    },
    skips(line) {
      const usual = feed.glance(line);
      namesFiles ||= usual !== undefined;
      return usual !== undefined && (usual.day < first || usual.day > last || !kinds.includes(usual.kind));
    },
  });
  if (namesFiles || content.badLineCount === 0) return content;
  throw new BadDownload('names no file, so it may be an error page. Check --source, or try again later.');
}

/** Throws if the list ends in the middle of a line. A response with no length can break off without any error. */
async function* uncut(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  let tail = Buffer.alloc(0);
  for await (const chunk of chunks) {
    tail = Buffer.concat([tail, chunk.subarray(-4)]).subarray(-4);
    yield chunk;
  }
  if (tail.length === 0 || tail.includes(LF) || /^\.zip$|\r$/i.test(tail.toString('latin1'))) return;
  throw new BadDownload(
    'ends in the middle of a line, so it is cut short or no list. Check --source, or try again later.',
  );
}
