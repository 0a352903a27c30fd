import { dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Command } from 'commander';

const EXAMPLES = `
Examples:
  fanlake bundle --out stack
  fanlake bundle ./daily-sales.mjs --out stack`;

export function register(program: Command): void {
  program
    .command('bundle')
    .description('write a SAM application to deploy, with jobs of your own built in')
    .argument('[module...]', 'job modules, in JavaScript or TypeScript')
    .requiredOption('--out <dir>', 'the folder to write')
    .addHelpText('after', EXAMPLES)
    .action(bundle);
}

async function bundle(typed: string[], { out }: { out: string }): Promise<void> {
  const [{ writeApplication }, { jobLoader }] = await Promise.all([
    import('../aws/bundle/application.ts'),
    import('../local/load-job.ts'),
  ]);
  const modules = [];
  for (const file of new Set(typed.map((path) => resolve(path))))
    modules.push({ file, job: await jobLoader(file)(file) });
  const kit = join(dirname(fileURLToPath(import.meta.resolve('fanlake'))), 'stack');
  await writeApplication(kit, resolve(out), modules);

  const template = join(out, 'template.yaml');
  const own = modules.length > 0 ? ` and ${modules.map(({ job }) => job.name).join(', ')}` : '';
  console.log(`Wrote ${template}, with the built-in jobs${own}. Deploy it with:
  sam deploy -t ${template} --stack-name fanlake --resolve-s3 --capabilities CAPABILITY_IAM`);
}
