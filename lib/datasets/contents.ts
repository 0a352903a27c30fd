import { compareText } from '../contracts/grouping.ts';
import type { Lake, Services } from '../contracts/ports.ts';
import type { RunRequest } from '../contracts/request.ts';
import { COVERAGE, outcomeOf } from '../pipeline/publish/coverage.ts';
import { readSnapshotRecord } from '../pipeline/publish/snapshot-record.ts';
import { WHOLE } from '../pipeline/publish/snapshots.ts';
import { parsePartPath, tablesPrefix } from '../pipeline/publish/table-paths.ts';
import { type Dataset, findDataset, flagsOf } from '../pipeline/state/dataset.ts';
import { storePrefix } from '../pipeline/state/keyspace.ts';
import type { Entry } from '../pipeline/state/ledger.ts';
import type { FileOutcome } from '../pipeline/state/work-files.ts';
import { datasetNames } from './names.ts';
import { runsOf } from './past-reports.ts';
import { spaceOf, wholeLedger } from './stored.ts';

/** `rows` are those that the job kept. `file` is an address, or where format 1 kept none, the ledger's id. */
export type DatasetFile = FileOutcome & { reason?: string };

/** The run whose tables are published for a `scope`, which is a day or the whole dataset. */
export type Snapshot = { scope: string; request?: RunRequest; inputs?: FileOutcome[] };

export const isSnapshot = ({ snapshots }: Dataset): boolean => Object.keys(snapshots).length > 0;

export function fileOfEntry(id: string, entry: Entry): DatasetFile | undefined {
  const outcome = outcomeOf(entry);
  const rows = entry.commit?.read?.rows.kept ?? 0;
  return outcome && { file: entry.address ?? id, outcome, rows, reason: entry.failure?.reason };
}

/** Each file that a dataset holds or lacks. */
export async function filesOf(name: string, dataset: Dataset, { lake, state }: Services): Promise<DatasetFile[]> {
  if (isSnapshot(dataset)) {
    const snapshots = await snapshotsOf(name, dataset, lake);
    return snapshots.flatMap(({ inputs, request }) => inputs ?? askedInputs(request));
  }
  const entries = [...(await wholeLedger(state, spaceOf(name, dataset)))];
  return entries.flatMap(([id, entry]) => fileOfEntry(id, entry) ?? []).sort((a, b) => compareText(a.file, b.file));
}

/** Format 1 kept no record of a snapshot, so its request is taken from its report, and its files are unknown. */
export async function snapshotsOf(name: string, { snapshots }: Dataset, lake: Lake): Promise<Snapshot[]> {
  const found: Snapshot[] = [];
  let reports: Awaited<ReturnType<typeof runsOf>> | undefined;
  for (const [scope, sequence] of Object.entries(snapshots).sort()) {
    const record = await readSnapshotRecord(lake, name, sequence);
    if (!record) reports ??= await runsOf(lake, name);
    const report = reports?.find(
      ({ status, operation, request }) =>
        status !== 'failed' && !operation && (request.options?.day ?? WHOLE) === scope,
    );
    found.push({ scope, request: record?.request ?? report?.request, inputs: record?.inputs });
  }
  return found;
}

function askedInputs(request?: RunRequest): DatasetFile[] {
  const reason = 'was an input of a run of format 1, which kept no counts. Run fanlake dataset rebuild for them.';
  return (request?.inputs ?? []).map((input) => ({
    file: typeof input === 'string' ? input : input.address,
    outcome: 'loaded',
    rows: 0,
    reason,
  }));
}

/** `size` is the bytes of its tables and of what it keeps under store/. */
export type Summary = {
  dataset: string;
  job: string | null;
  settings: string | null;
  first_day: string | null;
  last_day: string | null;
  days: number;
  files: number | null;
  size: number;
};

/** Without `services`, as for `--lake s3://…`, a summary has only what the tables show. */
export async function summariesOf(lake: Lake, services?: Services): Promise<Summary[]> {
  const summaries: Summary[] = [];
  for (const name of await datasetNames({ ...services, lake })) {
    const dataset = services && (await findDataset(services.state, name));
    const tables = await lake.list(tablesPrefix(name));
    const stored = dataset && isSnapshot(dataset) ? [] : await lake.list(storePrefix(name));
    const parts = tables.flatMap(({ path }) => parsePartPath(path.slice(tablesPrefix(name).length)) ?? []);
    // Late events reach back years, so the days of a feed's files are those of `coverage`.
    const covered = parts.filter(({ table }) => table === COVERAGE.name);
    const days = [...new Set((covered.length > 0 ? covered : parts).flatMap(({ day }) => day ?? []))].sort();
    const files = dataset && (await filesOf(name, dataset, services));
    summaries.push({
      dataset: name,
      job: dataset?.job ?? null,
      settings: (dataset && (await settingsOf(name, dataset, lake))) || null,
      first_day: days[0] ?? null,
      last_day: days.at(-1) ?? null,
      days: days.length,
      files: files?.filter(({ outcome }) => outcome === 'loaded' || outcome === 'empty').length ?? null,
      size: [...tables, ...stored].reduce((sum, { size }) => sum + size, 0),
    });
  }
  return summaries;
}

/** A snapshot remembers no settings, so these are the flags of its runs: each distinct set, if its days differ. */
async function settingsOf(name: string, dataset: Dataset, lake: Lake): Promise<string> {
  if (!isSnapshot(dataset)) return flagsOf(dataset.settings);
  const ofRuns = (await snapshotsOf(name, dataset, lake)).map(({ request, scope }) => {
    const { day, ...others } = request?.options ?? {};
    return flagsOf(scope === WHOLE ? request?.options : others);
  });
  const distinct = [...new Set(ofRuns)];
  return distinct.length > 1 ? distinct.map((flags) => flags || 'none').join('; ') : distinct.join();
}
