import { existsSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { FileError, messageOf, RunError, UsageError } from '../contracts/errors.ts';
import type { Job } from '../contracts/job.ts';
import { overriding } from '../define-job/overriding.ts';
import { moduleRevision, withRevision } from '../define-job/revision.ts';
import { lineOf, shownLine } from '../define-job/source-line.ts';
import { printingToStderr } from './job-output.ts';
import { registerHooksFor } from './module-hooks.ts';

/** The job that a module of the user's exports. What it prints goes to stderr, and its errors name its line. */
export async function importJob(file: string): Promise<Job> {
  if (!existsSync(file)) throw new UsageError(`${file} cannot be loaded as a job: there is no such file.`);
  const url = pathToFileURL(file).href;
  const path = registerHooksFor(url);
  const module = (await printingToStderr(() => import(url)).catch(async (cause: unknown) => {
    const place = lineOf(cause, path);
    const fault = (!place && (await syntaxFaultIn(file))) || `${messageOf(cause)}${place ? ` (${place})` : ''}`;
    throw new UsageError(`${file} cannot be loaded as a job: ${fault}`, { cause });
  })) as { default?: Partial<Job> };
  if (typeof module.default?.configure === 'function') {
    return watched(withRevision(module.default as Job, moduleRevision(path)), path);
  }
  throw new UsageError(`${file} exports no job. End it with: export default defineJob({ … }).`);
}

function watched(job: Job, path: string): Job {
  async function watch(work: () => Promise<void>): Promise<void> {
    try {
      await printingToStderr(work);
    } catch (error) {
      const place = error instanceof FileError || error instanceof RunError ? undefined : lineOf(error, path);
      if (place && error instanceof Error) error.message += ` (${place})`;
      throw error;
    }
  }
  return overriding(job, {
    configure(options) {
      const recipe = printingToStderr(() => job.configure(options));
      return overriding(recipe, {
        map: (input, output) => watch(() => recipe.map(input, output)),
        reduce: (input, output) => watch(() => recipe.reduce(input, output)),
      });
    },
  });
}

/** Node does not say where a module's syntax is wrong, so esbuild is asked. */
async function syntaxFaultIn(file: string): Promise<string | undefined> {
  const { build } = await import('esbuild');
  const settings = { bundle: true, write: false, format: 'esm', packages: 'external', logLevel: 'silent' } as const;
  const { errors } = await build({ entryPoints: [file], ...settings }).catch((failure) => failure);
  const [{ text, location } = {}] = errors ?? [];
  return location && `${text} (${shownLine(location)})`;
}
