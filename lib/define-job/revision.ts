import { createHash } from 'node:crypto';
import { readFileSync, realpathSync, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import type { Job } from '../contracts/job.ts';
import { overriding } from './overriding.ts';

/** Found by pattern, since every thread asks and a parser is slow to start. An import in a comment only adds a file. */
const RELATIVE_IMPORT = /\b(?:from|import|require)\s*\(?\s*['"](\.\.?\/[^'"\n]+)['"]/g;

/**
 * A `Recipe.revision` for a job's module. A definition does not show the constants and functions around it, nor those
 * that the module imports by a relative path, which change its rows just as much.
 */
export function moduleRevision(file: string): string {
  const hash = createHash('sha256');
  for (const path of moduleFiles(file)) hash.update(readFileSync(path));
  return hash.digest('hex').slice(0, 16);
}

/** A module, and all that it imports by relative paths. */
export function moduleFiles(file: string): string[] {
  const files = new Set([realpathSync(file)]);
  for (const path of files) {
    for (const [, name = ''] of readFileSync(path, 'utf8').matchAll(RELATIVE_IMPORT)) {
      const imported = resolve(dirname(path), name);
      const found = [imported, imported.replace(/(?:\.([cm]?)js)?$/, '.$1ts'), `${imported}.js`].find(isFile);
      if (found) files.add(realpathSync(found));
    }
  }
  return [...files];
}

/** The job with its module's revision in place of its definition's. A job that has none is left without. */
export function withRevision(job: Job, revision: string): Job {
  return overriding(job, {
    configure(options) {
      const recipe = job.configure(options);
      return recipe.revision ? overriding(recipe, { revision }) : recipe;
    },
  });
}

function isFile(path: string): boolean {
  return statSync(path, { throwIfNoEntry: false })?.isFile() ?? false;
}
