import type { Job, JobOptions, MapInput, MapOutput, Recipe } from '../contracts/job.ts';
import { CONVENTION_FLAGS, conventionsOf } from '../formats/text/conventions.ts';
import { GDELT } from './feed.ts';
import { identifyKinds } from './identify.ts';
import type { ReadSettings } from './read.ts';

export interface GdeltRecipe extends Omit<Recipe, 'identify' | 'map'> {
  map(input: MapInput, output: MapOutput, settings: ReadSettings): Promise<void>;
}

/** A job with `flags` of its own gives its recipe through `configure`. */
export type GdeltJob = Pick<Job, 'name' | 'summary' | 'flags'> & { kinds: readonly string[] } & (
    | GdeltRecipe
    | { configure(options: JobOptions): GdeltRecipe }
  );

/** A job that accumulates these kinds of GDELT file: `export`, `mentions` or `gkg`. */
export function gdeltJob({ name, summary, kinds, flags = [], ...rest }: GdeltJob): Job {
  return {
    name,
    summary,
    mode: 'accumulate',
    feedKinds: kinds,
    feed: GDELT,
    flags: [...flags, ...CONVENTION_FLAGS],
    configure(options) {
      const { map, ...recipe } = 'configure' in rest ? rest.configure(options) : rest;
      const settings = conventionsOf(options);
      return { ...recipe, identify: identifyKinds(kinds), map: (input, output) => map(input, output, settings) };
    },
  };
}
