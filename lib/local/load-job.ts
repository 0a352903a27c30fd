import { isAbsolute, resolve } from 'node:path';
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
    const job = loaded.get(reference) ?? (isOwn ? loadOwnJob(reference) : loadBuiltInJob(reference));
    loaded.set(reference, job);
    return job;
  };
}

async function loadOwnJob(file: string): Promise<Job> {
  return (await import('./job-module.ts')).importJob(file);
}
