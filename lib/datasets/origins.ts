import { messageOf, RunError } from '../contracts/errors.ts';
import type { InputFile } from '../contracts/files.ts';
import type { Services } from '../contracts/ports.ts';
import type { Report } from '../contracts/report.ts';
import type { RunRequest } from '../contracts/request.ts';
import { baseName, isUrl } from '../intake/address.ts';
import { ifReadable } from '../intake/content.ts';
import { ledgerId } from '../pipeline/identity/ledger-id.ts';
import { listFiles, type Preparation } from '../pipeline/stages/prepare.ts';
import { type Entry, slotOf } from '../pipeline/state/ledger.ts';

/** A place to look for a dataset's files. It returns the files that it finds, by ledger id. */
export type Origin = (wanted: ReadonlyMap<string, Entry>) => Promise<ReadonlyMap<string, InputFile>>;

type Search = { preparation: Preparation; runs: readonly Report[]; source?: string; services: Services };

/** The places to look, in order. The feed is tried only if the dataset came from it, or the user gave `--source`. */
export function originsOf(search: Search): Origin[] {
  const fed = search.runs.find(({ request, operation }) => !operation && !request.inputs?.length);
  const source = search.source ?? fed?.request.source;
  const feed: Origin = (wanted) => {
    const days = [...wanted].flatMap(([id, entry]) => slotOf(id, entry)?.day ?? []).sort();
    return listAll(
      days.length > 0 ? [{ from: days[0], to: days.at(-1), source, feed: fed?.request.feed }] : [],
      search,
    );
  };
  return [
    (wanted) => lastAddresses(wanted, search),
    () => keptDownloads(search),
    () => earlierInputs(search),
    ...(fed || source ? [feed] : []),
  ];
}

async function lastAddresses(wanted: ReadonlyMap<string, Entry>, { services, source, preparation }: Search) {
  const found = new Map<string, InputFile>();
  const { feed } = preparation.job;
  for (const [id, entry] of wanted) {
    const { address, size, commit } = entry;
    if (!address) continue;
    if (isUrl(address)) {
      // The stamp of a listed download starts with its MD5. The copy in raw/ is taken if it has that.
      const stamp = commit?.read?.stamp;
      const md5 = /^[\da-f]{32}(?=:)/.exec(stamp ?? '')?.[0];
      const rawFolder = entry.series && !entry.isCopy ? feed?.name : undefined;
      const transient = feed?.bulkyKinds.includes(entry.series?.kind ?? '');
      found.set(id, { address: feed?.locate(address, source) ?? address, size, stamp, md5, rawFolder, transient });
    } else {
      const [file] = (await ifReadable(services.sources.find(address, true)))?.files ?? [];
      if (file) found.set(id, file);
    }
  }
  return found;
}

export async function keptDownloads({
  preparation: { recipe },
  services: { lake, sources },
}: Search): Promise<Map<string, InputFile>> {
  const { files } = await sources.find(lake.addressOf('raw/'));
  return new Map(
    files.flatMap((file) => {
      const identity = recipe.identify(baseName(file.address), false);
      const { slot, edition } = identity ?? {};
      return slot ? [[slot.id, { ...file, slot, edition }]] : [];
    }),
  );
}

/** Format 1 kept no addresses, but its reports have the inputs. */
export function earlierInputs(search: Search): Promise<Map<string, InputFile>> {
  const requests = search.runs.filter(({ status, request }) => status !== 'failed' && request.inputs?.length);
  const distinct = new Map(
    requests.map(({ request: { inputs, from, to, feed, source } }) => [
      JSON.stringify([inputs, from, to, feed]),
      { inputs, from, to, feed, source },
    ]),
  );
  return listAll([...distinct.values()], search);
}

async function listAll(
  requests: readonly RunRequest[],
  { preparation, services }: Search,
): Promise<Map<string, InputFile>> {
  const found = new Map<string, InputFile>();
  for (const request of requests.toReversed()) {
    try {
      const { files } = await listFiles({ ...preparation, request: { ...preparation.request, ...request } }, services);
      for (const file of files.filter(({ problem }) => !problem)) {
        found.set(ledgerId(file), file);
        if (file.slot?.lastDay) found.set(ledgerId({ ...file, slot: undefined }), file);
        if (file.slot && !found.has(file.slot.id)) found.set(file.slot.id, file);
      }
    } catch (error) {
      // If a file is found nowhere else, the rebuild names it in the end.
      if (!(error instanceof RunError)) throw error;
      services.log('Could not list files for a rebuild', { reason: messageOf(error) });
    }
  }
  return found;
}
