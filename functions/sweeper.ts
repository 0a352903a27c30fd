import { sweep } from '../lib/pipeline/recovery/sweep.ts';
import { services } from './runtime/services.ts';
import { observed } from './runtime/telemetry.ts';

/** Moves stalled runs on, and clears away those that have ended. */
export const handler = observed(() => sweep(services));
