import { RunError, UsageError } from '../contracts/errors.ts';
import type { Recipe } from '../contracts/job.ts';
import type { Report } from '../contracts/report.ts';
import type { Piece } from '../contracts/tasks.ts';
import { baseName } from '../intake/address.ts';
import { ledgerId } from '../pipeline/identity/ledger-id.ts';
import { daysOfSlot, noteGaps } from '../pipeline/publish/coverage.ts';
import { removeOldSnapshots, showSnapshots } from '../pipeline/publish/snapshots.ts';
import { type Dataset, updateDataset } from '../pipeline/state/dataset.ts';
import { type Entry, partitionsOf, slotOf } from '../pipeline/state/ledger.ts';
import { chooseFiles, type TypedFile } from './choose.ts';
import { type DatasetFile, fileOfEntry, isSnapshot, snapshotsOf } from './contents.ts';
import { rerunSnapshot } from './rerun-snapshot.ts';
import {
  checkNotBusy,
  listingOf,
  prepareOperation,
  reportOperation,
  requireDataset,
  type Site,
  whenIdle,
} from './site.ts';
import { isHeld, spaceOf, wholeLedger } from './stored.ts';

/** Files by name, and all the files of the days from `first` to `last`. */
export type Choice = { files: readonly TypedFile[]; first?: string; last?: string };

/** The files that would be removed, and the call that removes them. */
export type Forgetting = { files: DatasetFile[]; perform(): Promise<Report[]> };

export async function planForgetting(name: string, choice: Choice, site: Site): Promise<Forgetting> {
  const dataset = await requireDataset(name, site.services);
  checkNotBusy(name, dataset);
  return (isSnapshot(dataset) ? fromSnapshots : fromLedger)(name, dataset, choice, site);
}

function isWithin({ first, last }: Choice, days: readonly string[]): boolean {
  const isInRange = (day: string) => day >= (first ?? day) && day <= (last ?? day);
  return (first ?? last) !== undefined && days.length > 0 && days.every(isInRange);
}

/**
 * Forgets files by committing a version with no blocks for each. That is as safe as a run, and it brings back the rows
 * of other files that had been dropped as duplicates of theirs.
 */
async function fromLedger(name: string, dataset: Dataset, choice: Choice, site: Site): Promise<Forgetting> {
  const { state } = site.services;
  const preparation = await prepareOperation(name, dataset, site.services, 'forget');
  // Files that are forgotten already stay candidates, so that a command that was stopped can be repeated.
  const entries = [...(await wholeLedger(state, spaceOf(name, dataset)))]
    .filter(([, { coveredBy }]) => !coveredBy)
    .map(([id, entry]) => ({ id, entry, address: entry.address }));
  const wanted = choice.files.map((file) => ({ ...file, ids: idsOf(file, preparation.recipe) }));
  const named = chooseFiles(name, wanted, entries);
  const chosen = entries.filter((file) => named.has(file) || isWithin(choice, daysOf(file.id, file.entry)));
  if (chosen.length === 0) throw new UsageError(`The dataset ${name} has no file that lies wholly within those days.`);

  const pieces = chosen.map(
    ({ id, entry, address = id }): Piece => ({
      id,
      address,
      slot: slotOf(id, entry),
      isCopy: entry.isCopy,
      forget: true,
    }),
  );
  return {
    files: chosen.flatMap(({ id, entry }) => fileOfEntry(id, entry) ?? []),
    async perform() {
      // A gap is the entry of a day with nothing listed. Format 1 wrote those without the revision that a commit needs.
      const gaps = chosen.flatMap(({ id, entry }) => (entry.commit || entry.failure ? [] : (slotOf(id, entry) ?? [])));
      await noteGaps(state, spaceOf(name, dataset), gaps);
      const report = await site.launch(preparation, listingOf(pieces));
      if (!entries.some((file) => isHeld(file.entry) && !chosen.includes(file))) await releaseEdition(name, site);
      return [report];
    },
  };
}

/** Once a dataset has no files left, it accepts either GDELT 1.0 or 2.0 again. */
async function releaseEdition(name: string, site: Site): Promise<void> {
  const { state } = site.services;
  const idle = await whenIdle(name, site);
  if ([...(await wholeLedger(state, spaceOf(name, idle))).values()].some(isHeld)) return;
  await updateDataset(state, name, (now) => (now.sequence === idle.sequence ? { ...now, edition: undefined } : now));
}

function idsOf({ addresses }: TypedFile, recipe: Recipe): string[] {
  return addresses.flatMap((address) => {
    const identity = recipe.identify(baseName(address), true);
    // Format 1 knew a year or month file by its path.
    return [ledgerId({ address, ...identity }), ledgerId({ address, anyEnding: identity?.anyEnding })];
  });
}

/** The days of a file's slot or, without one, of its rows. */
function daysOf(id: string, entry: Entry): string[] {
  if (entry.series) return daysOfSlot(slotOf(id, entry));
  return (entry.forgotten ? partitionsOf(entry) : Object.keys(entry.commit?.blocks ?? {})).map((name) =>
    name.slice(0, 10),
  );
}

/** A snapshot keeps no partials, so it is run again over the files that remain. */
async function fromSnapshots(name: string, dataset: Dataset, choice: Choice, site: Site): Promise<Forgetting> {
  const { services } = site;
  const snapshots = await snapshotsOf(name, dataset, services.lake);
  if (choice.files.length > 0 && snapshots.some(({ inputs }) => !inputs)) {
    throw new RunError(
      `An earlier release wrote ${name}, and kept no list of its files. First run: fanlake dataset rebuild ${name}`,
    );
  }
  const files = snapshots.flatMap(({ inputs = [] }) => inputs.map(({ file }) => ({ address: file })));
  const named = new Set([...chooseFiles(name, choice.files, files)].map(({ address }) => address));
  const changes = snapshots.flatMap((snapshot) => {
    const { scope, inputs = [] } = snapshot;
    const isWhole = /^\d/.test(scope) && isWithin(choice, [scope]);
    const gone = inputs.filter(({ file }) => isWhole || named.has(file));
    const rest = inputs.filter((input) => !gone.includes(input));
    return isWhole || gone.length > 0
      ? { ...snapshot, inputs: rest, gone, isEmpty: !rest.some(({ outcome }) => outcome === 'loaded') }
      : [];
  });
  const emptied = changes.filter(({ isEmpty }) => isEmpty).map(({ scope }) => scope);
  if (changes.length === 0) throw new UsageError(`The dataset ${name} has nothing published under those days.`);
  if (emptied.length === snapshots.length)
    throw new UsageError(`That is all that ${name} holds. Use: fanlake dataset drop ${name}`);

  return {
    files: changes.flatMap(({ gone }) => gone),
    async perform() {
      const reports = await rerunSnapshot(
        name,
        changes.filter(({ isEmpty }) => !isEmpty),
        {},
        site,
      );
      if (emptied.length === 0) return reports;
      await updateDataset(services.state, name, (now) => {
        const kept = Object.entries(now.snapshots).filter(
          ([scope, sequence]) => !emptied.includes(scope) || sequence !== dataset.snapshots[scope],
        );
        return { ...now, snapshots: Object.fromEntries(kept) };
      });
      await showSnapshots(name, undefined, services);
      await removeOldSnapshots(name, services);
      await reportOperation('forget', name, dataset, services);
      return reports;
    },
  };
}
