import { cpSync, readdirSync } from 'node:fs';
import { build } from 'esbuild';
import { writeFunctions } from '../lib/aws/bundle/application.ts';
import { compileOwnJobs, FUNCTION_BUILD, importFrom } from '../lib/aws/bundle/own-jobs.ts';
import { writeNotices } from './build-notices.ts';

const KIT = 'dist/stack';

/**
 * Builds the kit that `fanlake bundle` works from, and from it the folders that template.yaml names, so that
 * `sam build` has only to copy. Each job and each source of credentials is a chunk, loaded by a call that needs it.
 */
export async function buildFunctions(): Promise<void> {
  const handlers = readdirSync('functions').flatMap((file) => (file.endsWith('.ts') ? `functions/${file}` : []));
  const { metafile } = await build({
    ...FUNCTION_BUILD,
    entryPoints: [...handlers, 'lib/api.ts'],
    entryNames: '[name]',
    outdir: `${KIT}/code`,
    mainFields: ['module', 'main'],
    // Names stay, since the SDK and our errors go by them.
    minifyWhitespace: true,
    minifySyntax: true,
    plugins: [importFrom('own-jobs.mjs', /^\.\/own-jobs\.ts$/)],
    metafile: true,
    logLevel: 'warning',
  });
  writeNotices(`${KIT}/code/NOTICES.txt`, Object.keys(metafile.inputs));
  for (const template of ['template.yaml', 'attach.yaml']) cpSync(template, `${KIT}/${template}`);
  writeFunctions(KIT, '.', await compileOwnJobs([]));
}
