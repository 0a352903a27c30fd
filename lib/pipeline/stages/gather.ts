import type { Services } from '../../contracts/ports.ts';
import { loadedNothing, sumFiles } from '../../contracts/report.ts';
import type { GatherTask } from '../../contracts/tasks.ts';
import { COVERAGE, noteGaps } from '../publish/coverage.ts';
import { parsePartPath, partPath, tablesPrefix } from '../publish/table-paths.ts';
import { recordUsage } from '../state/barrier.ts';
import { readDataset } from '../state/dataset.ts';
import { fileSpace } from '../state/ledger.ts';
import { readReceipts } from '../state/receipts.ts';
import { findLiveRun, type Run, recipeOf } from '../state/run.ts';
import { createWork, type Round, readTallies, readWork, type Tally } from '../state/work-files.ts';

/** Decides which partitions a round reduces, and sends a task for each. With none, it sends `finish`. */
export async function gather({ run: name, round }: GatherTask, services: Services): Promise<void> {
  const run = await findLiveRun(services.state, name);
  if (!run) return;
  const proposal = round === 0 ? await firstRound(run, services) : await laterRound(run, round, services);
  const isFirst = await createWork(services.lake, run, `round-${round}`, proposal);
  const { partitions } = isFirst ? proposal : await readWork(services.lake, run, `round-${round}`);

  await recordUsage(services, name);
  if (partitions.length === 0) return services.queue.send([{ kind: 'finish', run: name }]);
  const of = partitions.length;
  await services.queue.send(
    partitions.map((partition, index) => ({ kind: 'reduce', run: name, round, index, of, partition })),
  );
}

async function firstRound(run: Run, services: Services): Promise<Round> {
  const tallies = await readTallies(services.lake, run);
  if (loadedNothing(sumFiles(tallies.map(({ files }) => files)))) return roundOf([]);
  const due = tallies.flatMap((tally) => tally.due);
  if (run.mode === 'snapshot') return roundOf(due);

  const { gaps } = await readWork(services.lake, run, 'opening');
  await noteGaps(services.state, fileSpace(run), gaps);
  const owing = Object.entries((await readDataset(services.state, run.dataset)).open).filter(([, { due }]) => due);
  const owed = owing.flatMap(([, entry]) => entry.due ?? []);
  const partitions = [due, owed, gaps.map(({ day }) => day), await daysLackingParts(run, tallies, services)].flat();
  return roundOf(
    partitions,
    owing.map(([name]) => name),
  );
}

async function laterRound(run: Run, round: number, services: Services): Promise<Round> {
  const previous = await readWork(services.lake, run, `round-${round - 1}`);
  const receipts = await readReceipts(services.state, run, round - 1, previous.partitions);
  if (receipts.some(({ commit }) => !commit)) return roundOf([]);
  return roundOf(receipts.flatMap(({ commit }) => Object.keys(commit?.blocks ?? {})));
}

/** Days that nothing changed, but whose part was deleted or was never written in a newly asked format. */
async function daysLackingParts(run: Run, tallies: readonly Tally[], services: Services): Promise<string[]> {
  const { formats } = await readDataset(services.state, run.dataset);
  const prefix = tablesPrefix(run.dataset);
  const present = new Set((await services.lake.list(prefix)).map(({ path }) => path.slice(prefix.length)));
  const mainTable = (await recipeOf(run, services)).tables?.[0]?.name;
  const wanted = [
    [...present].flatMap((path) => parsePartPath(path) ?? []),
    tallies.flatMap(({ held }) => (mainTable ? held.map((day) => ({ table: mainTable, day })) : [])),
    tallies.flatMap(({ slotDays }) => slotDays.map((day) => ({ table: COVERAGE.name, day }))),
  ].flat();
  return wanted.flatMap(({ table, day }) => {
    const isWhole = formats.every((format) => present.has(partPath({ table, format, day, name: '0' })));
    return isWhole || !day ? [] : day;
  });
}

function roundOf(partitions: readonly string[], adopted: string[] = []): Round {
  return { partitions: [...new Set(partitions)].sort(), adopted };
}
