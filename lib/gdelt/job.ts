import type { Job, MapInput, MapOutput, Recipe } from '../contracts/job.ts';
import { CONVENTION_FLAGS, conventionsOf } from '../formats/text/conventions.ts';
import type { FileKind } from './columns.ts';
import { identifyKinds } from './names.ts';
import type { ReadSettings } from './read.ts';

export interface GdeltJob
  extends Pick<Job, 'name' | 'summary'>,
    Pick<Recipe, 'tables' | 'reduce' | 'items' | 'headline'> {
  kinds: readonly FileKind[];
  map(input: MapInput, output: MapOutput, settings: ReadSettings): Promise<void>;
}

/** A job that accumulates these kinds of GDELT file. */
export function gdeltJob({ name, summary, kinds, map, ...recipe }: GdeltJob): Job {
  return {
    name,
    summary,
    mode: 'accumulate',
    feedKinds: kinds,
    flags: CONVENTION_FLAGS,
    configure(options) {
      const settings = conventionsOf(options);
      return { ...recipe, identify: identifyKinds(kinds), map: (input, output) => map(input, output, settings) };
    },
  };
}
