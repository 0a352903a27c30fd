import { run } from '../../lib/index.ts';
import { loadBuiltInJob } from '../../lib/jobs/registry.ts';

/** `run()` on this thread, which is many times quicker than starting threads or the command. */
export async function runHere({ job = 'country-tone', ...options }) {
  return run({ ...options, job: typeof job === 'string' ? await loadBuiltInJob(job) : job });
}
