import { FileError, RunError } from '../contracts/errors.ts';
import type { Services } from '../contracts/ports.ts';
import type { RunRequest } from '../contracts/request.ts';
import { LF } from '../formats/text/text-form.ts';
import { type Feed, MASTER_LISTS, PUBLIC_SOURCE, sourceFolder, underMirrorRoot } from '../gdelt/feed.ts';
import { BadDownload } from './attempts.ts';
import { type ListContent, readList } from './read-list.ts';
import { readUnpacked } from './recognise.ts';
import { daysOf } from './resolve.ts';
import type { Selection } from './selection.ts';

const USUAL_LINE = /^\d+ [\da-f]{32} \S+\/(\d{8})\d{6}\.(?:translation\.)?(export|mentions|gkg)\.csv\.zip$/i;

type Wanted = { request: RunRequest; kinds: readonly string[]; selection: Selection };

/** A feed's files of the days asked for. The list is in no order, so all of it is read, or else the run fails. */
export async function readMasterList(feed: Feed, wanted: Wanted, services: Services): Promise<ListContent> {
  const url = sourceFolder(wanted.request.source ?? PUBLIC_SOURCE) + MASTER_LISTS[feed];
  let fault: FileError | undefined;
  for (const address of [url, underMirrorRoot(url) ?? []].flat()) {
    try {
      return await readUnpacked({ address }, services, (chunks) => readFeed(chunks, address, wanted));
    } catch (error) {
      if (!(error instanceof FileError)) throw error;
      if (!fault || fault.outcome === 'missing') fault = error;
      // A folder that is not there gives a 404, or a 403 from a bucket. A server that is down stays down.
      if (error.cause) break;
    }
  }
  const advice = feed === 'translation' ? 'Check --source, or add --feed english.' : 'Check --source.';
  const reason = fault?.outcome === 'missing' ? `is not on the server. ${advice}` : fault?.message;
  throw new RunError(`The list ${url} ${reason}`, { cause: fault });
}

async function readFeed(chunks: AsyncIterable<Uint8Array>, manifest: string, wanted: Wanted): Promise<ListContent> {
  const { request, kinds, selection } = wanted;
  const days = daysOf(request);
  const [first = '', last = '~'] = [days.first, days.last].map((day) => day?.replaceAll('-', ''));
  const folder = request.source && manifest.slice(0, manifest.lastIndexOf('/') + 1);
  let namesFiles = false;
  const content = await readList(uncut(chunks), {
    manifest,
    onlyDownloads: true,
    download(input) {
      namesFiles = true;
      return selection.download(input, folder);
    },
    // Most lines are of other days, and this is several times quicker than working out their slots.
    skips(line) {
      const [, day, kind = ''] = USUAL_LINE.exec(line) ?? [];
      namesFiles ||= day !== undefined;
      return day !== undefined && (day < first || day > last || !kinds.includes(kind.toLowerCase()));
    },
  });
  if (namesFiles || content.badLineCount === 0) return content;
  throw new BadDownload('names no file, so it may be an error page. Check --source, or try again later.');
}

/** A server that gives no length can stop early without an error. The last line then shows it. */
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
