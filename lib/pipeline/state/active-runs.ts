import type { Key, State } from '../../contracts/ports.ts';
import { FORMAT, recordOf } from './records.ts';

/** A run that has begun and is not yet cleared away, with what the sweeper last saw of it. */
export type ActiveRun = {
  name: string;
  job: string;
  dataset: string;
  manifest?: string;
  startedAt: number;
  watch?: { progress: string; progressAt: number; nudges: number };
};

const ACTIVE = 'active-runs';
const keyOf = (name: string): Key => ({ pk: ACTIVE, sk: name });

export async function activeRuns(state: State): Promise<ActiveRun[]> {
  return (await state.query(ACTIVE)).flatMap((item) => recordOf<ActiveRun>(item) ?? []);
}

export async function noteActive(state: State, run: ActiveRun): Promise<void> {
  await state.put([{ ...keyOf(run.name), format: FORMAT, record: run }]);
}

export async function forgetActive(state: State, name: string): Promise<void> {
  await state.remove([keyOf(name)]);
}
