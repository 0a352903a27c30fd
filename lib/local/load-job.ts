import { register } from 'node:module';
import { isAbsolute, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { messageOf, UsageError } from '../contracts/errors.ts';
import type { Job } from '../contracts/job.ts';
import { loadBuiltInJob } from '../jobs/registry.ts';

/** A job as typed: a built-in one's name stays, and the path of a module becomes absolute. */
export function jobReference(typed: string): string {
  return /\.[cm]?[jt]s$/.test(typed) ? resolve(typed) : typed;
}

/** Only the module that the user named is ever imported: a manifest is data, and must not run code. */
export function jobLoader(ownJob: string | undefined): (reference: string) => Promise<Job> {
  const loaded = new Map<string, Promise<Job>>();
  return (reference) => {
    const isOwn = reference === ownJob && isAbsolute(reference);
    const job = loaded.get(reference) ?? (isOwn ? importJob(reference) : loadBuiltInJob(reference));
    loaded.set(reference, job);
    return job;
  };
}

async function importJob(file: string): Promise<Job> {
  lendThisPackage();
  const module = (await import(pathToFileURL(file).href).catch((cause: unknown) => {
    throw new UsageError(`${file} cannot be loaded as a job: ${messageOf(cause)}`, { cause });
  })) as { default?: Partial<Job> };
  if (typeof module.default?.configure === 'function') return module.default as Job;
  throw new UsageError(`${file} exports no job. End it with: export default defineJob({ … }).`);
}

/** Makes `import … from 'fanlake'` find the running copy, wherever the job lies and whatever is installed beside it. */
function lendThisPackage(): void {
  const own = JSON.stringify(import.meta.resolve('fanlake'));
  const hook = `export const resolve = (name, context, next) => next(name === 'fanlake' ? ${own} : name, context);`;
  register(`data:text/javascript,${encodeURIComponent(hook)}`);
}
