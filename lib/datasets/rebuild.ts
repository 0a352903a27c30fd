import { RunError } from '../contracts/errors.ts';
import type { InputFile } from '../contracts/files.ts';
import { groupBy } from '../contracts/grouping.ts';
import type { JobOptions } from '../contracts/job.ts';
import type { Report } from '../contracts/report.ts';
import type { RunRequest } from '../contracts/request.ts';
import { addReasons, type Reasons, total } from '../contracts/row-counts.ts';
import type { Piece } from '../contracts/tasks.ts';
import { indexLedger } from '../pipeline/recovery/reindex.ts';
import { checkOptions, formatsOf } from '../pipeline/stages/prepare.ts';
import { type Dataset, flagsOf, readDataset, updateDataset } from '../pipeline/state/dataset.ts';
import { datasetSpace, type Keyspace } from '../pipeline/state/keyspace.ts';
import { type Entry, entryKey, sequenceOf, slotOf } from '../pipeline/state/ledger.ts';
import { updateRecords } from '../pipeline/state/records.ts';
import { isSnapshot, snapshotsOf } from './contents.ts';
import { skippedAcrossFiles } from './duplicates.ts';
import { type Origin, originsOf } from './origins.ts';
import { runsOf } from './past-reports.ts';
import { lackingFilesError, rerunSnapshot, withFlags } from './rerun-snapshot.ts';
import { checkNotBusy, listingOf, prepareOperation, requireDataset, type Site, whenIdle } from './site.ts';
import { isHeld, removeOldGenerations, spaceOf, wholeLedger } from './stored.ts';

/*
 * A rebuild reads a dataset's files into a new generation of its ledger, while other runs may go on adding to the old
 * one. Once the new generation has every file of the old, one write switches over to it. Only then are the tables
 * published.
 */

export type RebuildFlags = Pick<RunRequest, 'options' | 'format' | 'source'>;

/** Returns the reports of the runs that read files, and last that of the run that published. */
export async function rebuildDataset(name: string, flags: RebuildFlags, site: Site): Promise<Report[]> {
  const { services } = site;
  const dataset = await requireDataset(name, services);
  checkNotBusy(name, dataset);
  if (isSnapshot(dataset)) return rerunSnapshot(name, await snapshotsOf(name, dataset, services.lake), flags, site);

  const rebuild = await beginRebuild(name, dataset, flags, site);
  const { preparation, space } = rebuild;
  const origins = originsOf({ preparation, runs: await runsOf(services.lake, name), source: flags.source, services });
  const tried = new Map<string, number>();
  for (;;) {
    const idle = await whenIdle(name, site);
    const [old, staged] = [
      await wholeLedger(services.state, spaceOf(name, idle)),
      await wholeLedger(services.state, space),
    ];
    const lacking = new Map([...old].filter(([id, entry]) => isHeld(entry) && !isReadAgain(entry, staged.get(id))));
    // Files that were forgotten meanwhile.
    const surplus = [...staged].filter(([id, entry]) => isHeld(entry) && !isHeld(old.get(id)));
    const pieces = [
      ...(await findAgain(lacking, origins, tried)),
      ...surplus.map(
        ([id, entry]): Piece => ({ id, address: entry.address ?? id, slot: slotOf(id, entry), forget: true }),
      ),
    ];
    if (pieces.length > 0) {
      const byFlags = groupBy(pieces, ({ id }) => flagsOf(old.get(id)?.commit?.read?.options));
      for (const alike of byFlags.values()) await rebuild.read(alike, old.get(alike[0].id)?.commit?.read?.options);
    } else if (lacking.size > 0) {
      throw lackingFilesError(
        name,
        [...lacking].map(([id, entry]) => `${entry.address ?? id} ${whyLacking(staged.get(id))}`),
      );
    } else {
      await carryOver(old, space, site);
      if (await rebuild.switchOver(idle)) return rebuild.publish();
    }
  }
}

/** Starts a rebuild, or resumes an earlier attempt with the same settings. Returns its steps. */
export async function beginRebuild(name: string, dataset: Dataset, flags: RebuildFlags, site: Site) {
  const { services } = site;
  const { state } = services;
  const options = withFlags(dataset.settings, flags.options);
  checkOptions(await services.loadJob(dataset.reference ?? dataset.job), Object.keys(options));
  const preparation = await prepareOperation(name, dataset, services, 'rebuild', options);
  const { recipe } = preparation;
  const { settings, revision } = recipe;
  const { next } = await updateDataset(state, name, (now) => {
    if (now.next && flagsOf(now.next.settings) === flagsOf(settings) && now.next.revision === revision) return now;
    return { ...now, sequence: now.sequence + 1, next: { generation: now.sequence + 1, settings, revision } };
  });
  const space = datasetSpace(name, next?.generation);
  const reports: Report[] = [];
  let skipped: Reasons = {};
  const current = async () => {
    const now = await readDataset(state, name);
    if (now.next?.generation === next?.generation) return now;
    throw new RunError(`Another command has rebuilt or dropped ${name} meanwhile.`);
  };

  return {
    preparation,
    space,
    /**
     * Reads files into the new generation. `earlier` are the flags that they were last read with, which new flags
     * override.
     */
    async read(pieces: InputFile[], earlier?: JobOptions): Promise<void> {
      const staging = await prepareOperation(name, await current(), services, 'rebuild', withFlags(earlier, options));
      const report = await site.launch(staging, listingOf(pieces));
      if (report.error) throw new RunError(`${report.error} The tables of ${name} stay as they are.`);
      reports.push(report);
    },
    /**
     * Makes the new generation current. Returns false, and does nothing, if another run has started since `idle` was
     * read.
     */
    async switchOver(idle: Dataset): Promise<boolean> {
      await current();
      const formats = flags.format ? formatsOf(flags.format) : idle.formats;
      skipped = await skippedAcrossFiles(space, dataset.sequence, recipe, services);
      await indexLedger(space, { recipe, formats }, services);
      const { generation } = await updateDataset(state, name, (now) => {
        if (now.sequence !== idle.sequence || now.busy !== idle.busy || now.next?.generation !== next?.generation)
          return now;
        const all = [...new Set([...now.formats, ...formats])].sort();
        return {
          ...now,
          ...next,
          settings,
          revision,
          formats: all,
          sequence: now.sequence + 1,
          next: undefined,
          busy: undefined,
          indexed: true,
        };
      });
      return generation === next?.generation;
    },
    async publish(): Promise<Report[]> {
      const repair = await prepareOperation(name, await readDataset(state, name), services, 'repair');
      const report = await site.launch(repair, listingOf([]));
      await removeOldGenerations(name, await readDataset(state, name), services);
      for (const { rows } of reports.slice(-1)) {
        addReasons(rows.skipped, skipped);
        rows.kept -= total(skipped);
      }
      return [...reports, report];
    },
  };
}

/**
 * Whether the new generation has this file. It may have been corrected since it was first loaded, but must not have
 * lost rows.
 */
function isReadAgain({ commit: old }: Entry, staged: Entry | undefined): boolean {
  if (!staged || !isHeld(staged)) return false;
  const [before, now] = [old?.read, staged.commit?.read];
  if (before?.checksum === now?.checksum) return true;
  return (staged.readIn ?? 0) > sequenceOf(old?.version ?? '0') && (now?.rows.read ?? 0) >= (before?.rows.read ?? 0);
}

function whyLacking(staged: Entry | undefined): string {
  return (
    staged?.failure?.reason ?? (isHeld(staged) ? 'has fewer rows than it had.' : 'is neither where it was nor in raw/.')
  );
}

/** Looks for each lacking file in the next origin that has it. `tried` remembers how far each file's search has got. */
async function findAgain(
  lacking: ReadonlyMap<string, Entry>,
  origins: readonly Origin[],
  tried: Map<string, number>,
): Promise<Piece[]> {
  const pieces = new Map<string, Piece>();
  const keyOf = (id: string, { commit }: Entry) => `${id} ${commit?.version}`;
  for (const [level, origin] of origins.entries()) {
    const wanted = new Map(
      [...lacking].filter(([id, entry]) => !pieces.has(id) && (tried.get(keyOf(id, entry)) ?? -1) < level),
    );
    const found = wanted.size > 0 ? await origin(wanted) : undefined;
    for (const [id, entry] of wanted) {
      tried.set(keyOf(id, entry), level);
      const file = found?.get(id);
      if (file) pieces.set(id, { ...file, id, slot: slotOf(id, entry), isCopy: entry.isCopy });
    }
  }
  return [...pieces.values()];
}

/** Copies the entries that have no rows, such as those of missing files, since `coverage` counts them. */
async function carryOver(old: ReadonlyMap<string, Entry>, space: Keyspace, { services }: Site): Promise<void> {
  const updates = [...old]
    .filter(([, entry]) => !isHeld(entry))
    .map(([id, entry]) => ({
      key: entryKey(space, id),
      change: () => ({ ...entry, former: undefined }),
    }));
  await updateRecords<Entry>(services.state, updates);
}
