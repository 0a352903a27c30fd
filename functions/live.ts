import { listOf } from '../lib/aws/services.ts';
import { dropManifest } from '../lib/aws/triggers/manifests.ts';
import { tick } from '../lib/pipeline/live/tick.ts';
import { runName } from '../lib/pipeline/report/report-files.ts';
import { setting } from './runtime/environment.ts';
import { services } from './runtime/services.ts';
import { instrumented } from './runtime/telemetry.ts';

/** Starts a run for each live job that GDELT has something new for. */
export const handler = instrumented(async () => {
  const runs: string[] = [];
  const errors: unknown[] = [];
  // One job in trouble must not hold the others up.
  for (const job of listOf(setting('LIVE_JOBS'))) {
    try {
      runs.push(...(await follow(job)));
    } catch (error) {
      errors.push(error);
    }
  }
  if (errors.length > 0) throw errors[0];
  return { runs };
});

async function follow(job: string): Promise<string[]> {
  // Every run reads the day's partials again, which costs far less when they are packed.
  const {
    run: request,
    waiting,
    fault,
  } = await tick({ job, source: setting('LIVE_SOURCE'), layout: 'packed' }, services);
  const run = request && runName(services.now(), `live-${job}`);
  if (run) await dropManifest(services.lake, run, request);
  services.log('Looked at the feed', { job, run, waiting, fault });
  return run ? [run] : [];
}
