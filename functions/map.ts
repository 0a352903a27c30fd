import type { SQSEvent } from 'aws-lambda';
import { dispatch } from '../lib/pipeline/stages/dispatch.ts';
import { mapPieces } from '../lib/pipeline/stages/map.ts';
import { setting } from './runtime/environment.ts';
import { eachTask } from './runtime/messages.ts';
import { services } from './runtime/services.ts';
import { instrumented } from './runtime/telemetry.ts';

/** Reads one file, or sends a map task for each file of a shard. */
export const handler = instrumented((event: SQSEvent) =>
  eachTask(event, setting('MAP_QUEUE_URL'), async (task) => {
    if (task.kind === 'dispatch') return dispatch(task, services);
    if (task.kind !== 'map') throw new Error(`A ${task.kind} task does not belong in the map queue.`);
    const [failure] = await mapPieces([task], services);
    if (failure) throw failure.error;
  }),
);
