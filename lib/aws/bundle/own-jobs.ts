import { basename, resolve } from 'node:path';
import { build, type Plugin } from 'esbuild';
import { messageOf, UsageError } from '../../contracts/errors.ts';
import type { Job } from '../../contracts/job.ts';
import { moduleRevision } from '../../define-job/revision.ts';

/** `file` is absolute. */
export type OwnModule = { file: string; job: Job };

export type Compiled = { name: string; contents: Uint8Array }[];

/**
 * esbuild's options for all code in a function. The banner gives bundled CommonJS packages the `require` that they
 * expect.
 */
export const FUNCTION_BUILD = {
  outExtension: { '.js': '.mjs' },
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node24',
  sourcemap: true,
  sourcesContent: false,
  banner: {
    js: "import { createRequire as __createRequire } from 'node:module'; const require = __createRequire(import.meta.url);",
  },
} as const;

/** An esbuild plugin that does not bundle matching imports, but points them at a file beside the bundle. */
export function importFrom(file: string, filter: RegExp): Plugin {
  return {
    name: file,
    setup: (esbuild) => esbuild.onResolve({ filter }, () => ({ path: `./${file}`, external: true })),
  };
}

/** The files of `own-jobs.mjs`, which loads each job on demand, with all that the modules import. */
export async function compileOwnJobs(modules: readonly OwnModule[]): Promise<Compiled> {
  const entries = modules.map(({ file, job }) => {
    const loaded = `{ default: (await import(${JSON.stringify(file)})).default, revision: '${moduleRevision(file)}' }`;
    return `${JSON.stringify(job.name)}: async () => (${loaded})`;
  });
  const { outputFiles } = await build({
    ...FUNCTION_BUILD,
    stdin: { contents: `export const OWN_JOBS = { ${entries.join(', ')} };`, resolveDir: resolve() },
    entryNames: 'own-jobs',
    chunkNames: 'own-[name]-[hash]',
    outdir: resolve(),
    write: false,
    // Jobs import the functions' copy of fanlake, so that `instanceof` recognises the errors that they throw.
    plugins: [importFrom('api.mjs', /^fanlake$/)],
    logLevel: 'silent',
  }).catch((cause: unknown) => {
    throw new UsageError(`The jobs cannot be bundled. ${messageOf(cause)}`, { cause });
  });
  return outputFiles.map(({ path, contents }) => ({ name: basename(path), contents }));
}
