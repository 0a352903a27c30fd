import { execFileSync } from 'node:child_process';
import { chmodSync, rmSync } from 'node:fs';
import { build } from 'esbuild';
import { writeNotices } from './build-notices.ts';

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
