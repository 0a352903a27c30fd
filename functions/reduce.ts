import type { SQSEvent } from 'aws-lambda';
import { finish } from '../lib/pipeline/stages/finish.ts';
import { gather } from '../lib/pipeline/stages/gather.ts';
import { reducePartitions } from '../lib/pipeline/stages/reduce.ts';
import { setting } from './runtime/environment.ts';
import { eachTask } from './runtime/messages.ts';
import { services } from './runtime/services.ts';
import { instrumented } from './runtime/telemetry.ts';

/** Runs the stages after map: gather, reduce and finish. */
export const handler = instrumented((event: SQSEvent) =>
  eachTask(event, setting('REDUCE_QUEUE_URL'), async (task) => {
    if (task.kind === 'gather') return gather(task, services);
    if (task.kind === 'finish') return finish(task, services);
    if (task.kind !== 'reduce') throw new Error(`A ${task.kind} task does not belong in the reduce queue.`);
    const [failure] = await reducePartitions([task], services);
    if (failure) throw failure.error;
  }),
);
