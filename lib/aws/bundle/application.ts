import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { UsageError } from '../../contracts/errors.ts';
import type { Job } from '../../contracts/job.ts';
import { JOB_NAMES } from '../../jobs/registry.ts';
import { type Compiled, compileOwnJobs, type OwnModule } from './own-jobs.ts';

/*
 * `fanlake bundle` assembles a SAM application from the "kit" that the build leaves in dist/stack/. The kit has the
 * templates, and under code/ all the functions as one bundle whose chunks load on demand.
 */

const FUNCTIONS = 'build/functions';
const TEMPLATE = 'template.yaml';
const ATTACH_TEMPLATE = 'attach.yaml';

/** Writes the application to `folder`, in place of one that was written there before. */
export async function writeApplication(kit: string, folder: string, modules: readonly OwnModule[]): Promise<void> {
  checkNames(modules);
  checkFolder(folder);
  const template = readFileSync(join(kit, TEMPLATE), 'utf8');
  writeFunctions(kit, folder, await compileOwnJobs(modules));
  const jobs = modules.map(({ job }) => job);
  writeFileSync(join(folder, TEMPLATE), `${MARK}\n${withJobs(template, jobs)}`);
  cpSync(join(kit, ATTACH_TEMPLATE), join(folder, ATTACH_TEMPLATE));
}

/** Gives each function of the template its folder, with an `index.mjs` that needs only the files beside it. */
export function writeFunctions(kit: string, folder: string, ownJobs: Compiled): void {
  rmSync(join(folder, FUNCTIONS), { recursive: true, force: true });
  for (const [, path = ''] of readFileSync(join(kit, TEMPLATE), 'utf8').matchAll(/CodeUri: (\S+)/g)) {
    const target = join(folder, path);
    mkdirSync(target, { recursive: true });
    cpSync(join(kit, 'code'), target, { recursive: true });
    writeFileSync(join(target, 'index.mjs'), `export { handler } from './${basename(path)}.mjs';\n`);
    for (const { name, contents } of ownJobs) writeFileSync(join(target, name), contents);
  }
}

const MARK = '# Written by fanlake bundle, which replaces this file and build/functions/ when it runs again.';

/** Adds these jobs to the template: to the values that its parameters allow, and to the output that `--stack` reads. */
function withJobs(template: string, jobs: readonly Job[]): string {
  const allowing = (parameter: string, allowed: readonly Job[]) => (text: string) =>
    text.replace(new RegExp(`^ {2}${parameter}:[^]*?AllowedPattern: \\(\\(`, 'm'), (start) =>
      allowed.reduce((pattern, { name }) => `${pattern}${name}|`, start),
    );
  const feedJobs = jobs.filter(({ feedKinds }) => feedKinds);
  const names = jobs.map(({ name }) => name).join(',') || 'none';
  return allowing(
    'LiveJobs',
    feedJobs,
  )(allowing('ScheduleJobs', jobs)(template)).replace(/(?<=^ {2}OwnJobs:[\s\S]*?Value: )none/m, JSON.stringify(names));
}

function checkNames(modules: readonly OwnModule[]): void {
  const taken = new Set([...JOB_NAMES, 'runs', 'none']);
  for (const { file, job } of modules) {
    if (!/^[a-z0-9][a-z0-9_-]{0,57}$/.test(job.name)) {
      throw new UsageError(`The job in ${file} needs a name of up to 58 lower-case letters, digits, - and _.`);
    }
    if (taken.has(job.name))
      throw new UsageError(`The job in ${file} is named ${job.name}, which is taken. Rename it.`);
    taken.add(job.name);
  }
}

function checkFolder(folder: string): void {
  const [template, functions] = [join(folder, TEMPLATE), join(folder, FUNCTIONS)];
  if (existsSync(template) && readFileSync(template, 'utf8').startsWith(MARK)) return;
  const inTheWay = [template, join(folder, ATTACH_TEMPLATE)].find(existsSync);
  const holdsFunctions = existsSync(functions) && readdirSync(functions).length > 0;
  if (!inTheWay && !holdsFunctions) return;
  throw new UsageError(`${inTheWay ?? functions} was not written by fanlake bundle. Give --out a new folder.`);
}
