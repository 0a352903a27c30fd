import { execFileSync } from 'node:child_process';
import { chmodSync, rmSync } from 'node:fs';
import { relative, resolve } from 'node:path';
import { build, type Plugin } from 'esbuild';
import { writeNotices } from './build-notices.ts';

const ENGINE = ['lib/place.ts', 'lib/api.ts'].map((path) => `import ${JSON.stringify(resolve(path))};`).join('');

/**
 * esbuild makes a chunk for each set of entry points that share code, so every thread would load the engine from 70
 * files. This has each module that is loaded on demand import all of it, which keeps it in a few. The command's help
 * needs none of it, and a job imports `api.ts` itself.
 */
const wholeEngine: Plugin = {
  name: 'whole-engine',
  setup(bundler) {
    bundler.onResolve({ filter: /^\..*\.ts$/ }, ({ kind, path, resolveDir }) =>
      kind === 'dynamic-import' && !/\/(program|job)\.ts$/.test(path)
        ? { path: relative('.', resolve(resolveDir, path)), namespace: 'with-engine' }
        : undefined,
    );
    bundler.onLoad({ filter: /./, namespace: 'with-engine' }, ({ path }) => ({
      contents: `${ENGINE} export * from ${JSON.stringify(resolve(path))};`,
      resolveDir: '.',
    }));
  },
};

/** Bundles all but the native packages, split so that a command loads only its own code. */
export async function buildCli(): Promise<void> {
  rmSync('dist', { recursive: true, force: true });
  const { metafile } = await build({
    entryPoints: { cli: 'lib/cli/main.ts', worker: 'lib/local/worker.ts', index: 'lib/index.ts' },
    outdir: 'dist',
    bundle: true,
    splitting: true,
    format: 'esm',
    platform: 'node',
    target: 'node20.19',
    mainFields: ['module', 'main'],
    plugins: [wholeEngine],
    external: ['lmdb', '@duckdb/node-api', 'esbuild'],
    banner: {
      js: "import { createRequire as __createRequire } from 'node:module'; const require = __createRequire(import.meta.url);",
    },
    metafile: true,
    logLevel: 'warning',
  });
  chmodSync('dist/cli.js', 0o755);
  writeNotices('dist/NOTICES.txt', Object.keys(metafile.inputs));
  execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', '--project', 'tsconfig.types.json'], {
    stdio: 'inherit',
  });
}
