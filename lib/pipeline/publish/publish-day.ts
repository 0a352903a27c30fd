import type { Recipe } from '../../contracts/job.ts';
import type { Services } from '../../contracts/ports.ts';
import { batchOfRows } from '../../contracts/table.ts';
import { readDataset, undisturbed } from '../state/dataset.ts';
import { type Commit, fileSpace } from '../state/ledger.ts';
import {
  blocksOf,
  fingerprintOf,
  PartialsChanged,
  reducerView,
  removeSuperseded,
  selectPartials,
} from '../state/partials.ts';
import type { Run } from '../state/run.ts';
import { COVERAGE, coverageRows } from './coverage.ts';
import { PartWriter } from './part-writer.ts';
import { partPath, tablesPrefix } from './table-paths.ts';
import { writeAll } from './write-all.ts';

const MOST_ATTEMPTS = 12;

/** Publishes one day of an accumulating dataset as the ledger now has it, again if another run gets in between. */
export async function publishDay(run: Run, recipe: Recipe, day: string, services: Services): Promise<Commit['wrote']> {
  for (let attempt = 1; attempt <= MOST_ATTEMPTS; attempt++) {
    try {
      const wrote = await tryToPublish(run, recipe, day, services);
      if (wrote) return wrote;
    } catch (error) {
      if (!(error instanceof PartialsChanged) || attempt === MOST_ATTEMPTS) throw error;
    }
  }
  throw new Error(`Other runs keep changing ${day}.`);
}

async function tryToPublish(run: Run, recipe: Recipe, day: string, services: Services): Promise<Commit['wrote']> {
  const { lake, state } = services;
  const before = await readDataset(state, run.dataset);
  const targets = await Promise.all(
    [...(recipe.tables ?? []), COVERAGE].flatMap(({ name: table }) =>
      before.formats.map(async (format) => {
        const path = tablesPrefix(run.dataset) + partPath({ table, format, day, name: '0' });
        return { table, format, path, version: (await lake.stat(path))?.version };
      }),
    ),
  );

  // Read only now: whoever publishes something newer than this changes a version noted above.
  const { selection, coverage, fingerprint } = await readDay(run, day, services);
  const writer = new PartWriter(before.formats);
  if (selection.committed.length > 0) {
    const blocks = reducerView(blocksOf(selection, lake, recipe.items));
    await recipe.reduce({ partition: day, round: 0, buckets: 1, ...blocks }, { ...writer, emit: refuseEmit });
  }
  writer.write(COVERAGE, batchOfRows(COVERAGE, coverage));
  const { parts, wrote } = writer.finish();
  const stray = parts.find(({ table }) => !targets.some((target) => target.table === table));
  if (stray) throw new Error(`The job wrote the table ${stray.table}, which is not among its tables.`);

  const replaced = await writeAll(targets, ({ table, format, path, version }) => {
    const part = parts.find((found) => found.table === table && found.format === format);
    return !part && !version ? true : lake.replace(path, part?.chunks, version);
  });
  if (!replaced) return undefined;

  // A version can come back with its content, so beside other runs the write alone does not show that it was newest.
  const after = await readDataset(state, run.dataset);
  if (!undisturbed(before, after, run.name)) {
    if (after.formats.length !== before.formats.length) return undefined;
    if ((await readDay(run, day, services)).fingerprint !== fingerprint) return undefined;
  }
  await removeSuperseded(services, selection);
  return wrote;
}

async function readDay(run: Run, day: string, { state }: Services) {
  const space = fileSpace(run);
  // Coverage first, so that it never counts a file whose rows are not selected.
  const coverage = await coverageRows(state, space, day);
  const selection = await selectPartials(state, space, 0, day);
  return { selection, coverage, fingerprint: `${fingerprintOf(selection)} ${coverage}` };
}

function refuseEmit(): never {
  throw new Error('An accumulating job has one round, so its reducer cannot emit.');
}
