import type { Services } from '../../contracts/ports.ts';
import { loadedNothing, sumFiles } from '../../contracts/report.ts';
import type { GatherTask } from '../../contracts/tasks.ts';
import { noteGaps, noteSpans } from '../publish/coverage.ts';
import { stalePartitions } from '../publish/part-index.ts';
import { recordUsage } from '../state/barrier.ts';
import { readDataset } from '../state/dataset.ts';
import { datasetSpace } from '../state/keyspace.ts';
import { readReduceResults } from '../state/reduce-results.ts';
import { findLiveRun, type Run } from '../state/run.ts';
import { createWork, type Round, readTallies, readWork } from '../state/work-files.ts';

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
  const { lake, state } = services;
  const tallies = await readTallies(lake, run);
  if (!run.operation && loadedNothing(sumFiles(tallies.map(({ files }) => files)))) return roundOf([]);
  const due = tallies.flatMap((tally) => tally.due);
  if (run.mode === 'snapshot') return roundOf(due);

  const space = datasetSpace(run.dataset, run.generation);
  const { gaps } = await readWork(lake, run, 'opening');
  await noteGaps(state, space, gaps);
  await noteSpans(
    state,
    space,
    tallies.flatMap(({ spans = [] }) => spans),
  );
  if (run.operation === 'rebuild') return roundOf([]);

  const { open, formats } = await readDataset(state, run.dataset);
  const owing = Object.entries(open).filter(([, { due }]) => due);
  const owed = owing.flatMap(([, entry]) => entry.due ?? []);
  const { stale, lost } = await stalePartitions(run.dataset, space, formats, lake);
  // Parts also differ from the index while another run publishes, or after one died doing so. That deserves no warning.
  const isAlone = !run.overlaps && Object.keys(open).length === 1;
  return {
    ...roundOf([due, owed, gaps.map(({ day }) => day), stale].flat()),
    adopted: owing.map(([name]) => name),
    restored: isAlone ? lost : 0,
  };
}

async function laterRound(run: Run, round: number, services: Services): Promise<Round> {
  const previous = await readWork(services.lake, run, `round-${round - 1}`);
  const results = await readReduceResults(services.state, run, round - 1, previous.partitions);
  if (results.some(({ commit }) => !commit)) return roundOf([]);
  return roundOf(results.flatMap(({ commit }) => Object.keys(commit?.blocks ?? {})));
}

function roundOf(partitions: readonly string[]): Round {
  return { partitions: [...new Set(partitions)].sort(), adopted: [] };
}
