import type { Services } from '../contracts/ports.ts';
import { DATASET_NAMES } from '../pipeline/state/dataset.ts';

/** The datasets that have a record or tables, in order. */
export async function datasetNames({ lake, state }: Pick<Services, 'lake'> & Partial<Services>): Promise<string[]> {
  const noted = (await state?.query(DATASET_NAMES))?.map(({ sk }) => sk) ?? [];
  const published = (await lake.list('tables/')).flatMap(({ path }) => /^tables\/([^/]+)\//.exec(path)?.[1] ?? []);
  return [...new Set([...noted, ...published])].sort();
}
