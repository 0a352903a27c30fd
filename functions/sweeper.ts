import { sweep } from '../lib/pipeline/recovery/sweep.ts';
import { services } from './runtime/services.ts';
import { instrumented } from './runtime/telemetry.ts';

/** Resends the tasks of stalled runs, and cleans up after runs that have ended. */
export const handler = instrumented(() => sweep(services));
