import { UsageError } from '../contracts/errors.ts';
import { groupBy } from '../contracts/grouping.ts';
import type { Report } from '../contracts/report.ts';
import { COVERAGE, daysOfSlot, noteGaps } from '../pipeline/publish/coverage.ts';
import { parsePartPath, tablesPrefix } from '../pipeline/publish/table-paths.ts';
import { type Dataset, datasetKey, newDataset, noteName, readDataset } from '../pipeline/state/dataset.ts';
import { slotOf } from '../pipeline/state/ledger.ts';
import { updateRecords } from '../pipeline/state/records.ts';
import { earlierInputs, keptDownloads } from './origins.ts';
import { runsOf } from './past-reports.ts';
import { beginRebuild, type RebuildFlags } from './rebuild.ts';
import { lackingFilesError, withFlags } from './rerun-snapshot.ts';
import { type Site, whenIdle } from './site.ts';
import { isHeld, wholeLedger } from './stored.ts';

/** A row of the published `coverage` table. */
export type CoverageRow = { day: string; feed: string; kind: string; expected: number; loaded: number };

type Request = RebuildFlags & { job: string; readCoverage(): Promise<CoverageRow[]> };

const seriesOf = ({ day, feed, kind }: Pick<CoverageRow, 'day' | 'feed' | 'kind'>): string => `${day} ${feed} ${kind}`;

/**
 * Rebuilds a dataset whose ledger is lost, from raw/ and the inputs in its reports. All datasets share raw/, so the
 * published `coverage` table is used to tell which downloads belong to this one, and whether all were found.
 */
export async function startAgain(
  name: string,
  { job: reference, readCoverage, ...flags }: Request,
  site: Site,
): Promise<Report[]> {
  const { services } = site;
  const { lake, state } = services;
  const job = await services.loadJob(reference);
  const runs = await runsOf(lake, name);
  const last = runs.find(({ status, operation }) => status !== 'failed' && operation !== 'rebuild');
  if (job.mode === 'snapshot') throw new UsageError(`${job.name} needs no ledger. Run it again over its files.`);
  const prefix = tablesPrefix(name);
  const parts = (await lake.list(prefix)).flatMap(({ path }) => parsePartPath(path.slice(prefix.length)) ?? []);
  const covered = parts.some(({ table }) => table === COVERAGE.name) ? await readCoverage() : [];
  const formats = [...new Set(parts.map(({ format }) => format))].sort();
  const options = withFlags(last?.request.options, flags.options);

  const create = (stored?: Dataset): Dataset =>
    stored && !stored.dropped
      ? stored
      : {
          ...newDataset(job.name, stored),
          reference,
          formats: formats.length > 0 ? formats : ['parquet'],
          busy: 'rebuild',
        };
  await updateRecords(state, [{ key: datasetKey(name), change: create }]);
  await noteName(state, name);
  const rebuild = await beginRebuild(name, await readDataset(state, name), { ...flags, options }, site);
  const search = { preparation: rebuild.preparation, runs, services };
  const wanted = new Set(covered.map(seriesOf));
  const kept = [...(await keptDownloads(search))].filter(
    ([, { slot }]) => wanted.size === 0 || (slot && wanted.has(seriesOf(slot))),
  );
  const files = new Map(
    [...kept.map(([, file]) => file), ...(await earlierInputs(search)).values()].map((file) => [
      file.slot && !file.isCopy ? file.slot.id : file.address,
      file,
    ]),
  );
  if (files.size > 0) await rebuild.read([...files.values()]);

  const held = [...(await wholeLedger(state, rebuild.space))].filter(([, entry]) => isHeld(entry));
  const slots = held.flatMap(([id, entry]) => slotOf(id, entry) ?? []);
  const counts = groupBy(
    slots.flatMap((slot) => daysOfSlot(slot).map((day) => ({ ...slot, day }))),
    seriesOf,
  );
  const days = new Set(
    held.flatMap(([, { commit }]) => Object.keys(commit?.blocks ?? {}).map((partition) => partition.slice(0, 10))),
  );
  const isNarrowed = Object.keys(flags.options ?? {}).length > 0;
  const lacking = [
    ...covered.flatMap((row) => {
      const found = counts.get(seriesOf(row))?.length ?? 0;
      return found < row.loaded ? `${seriesOf(row)}: ${found} of its ${row.loaded} files were found.` : [];
    }),
    ...new Set(
      parts.flatMap(({ table, day = '' }) =>
        table === COVERAGE.name || days.has(day) || isNarrowed ? [] : `${day}: no file that was found has its rows.`,
      ),
    ),
    ...(held.length === 0 ? ['raw/ and the earlier inputs hold no file for it.'] : []),
  ];
  if (lacking.length > 0)
    throw lackingFilesError(name, lacking, `Put them in raw/, or start afresh with fanlake dataset drop ${name}.`);

  await noteGaps(
    state,
    rebuild.space,
    covered.filter((row) => !counts.has(seriesOf(row))).map((row) => ({ ...row, perDay: row.expected })),
  );
  while (!(await rebuild.switchOver(await whenIdle(name, site))));
  return rebuild.publish();
}
