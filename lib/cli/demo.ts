import { Argument, type Command } from 'commander';
import { MAIN_JOB } from '../contracts/request.ts';
import { JOB_NAMES } from '../jobs/registry.ts';
import type { DemoFlags } from './perform-demo.ts';

export function register(program: Command): void {
  program
    .command('demo')
    .description('generate synthetic files, run a job on them and show the result')
    .addArgument(new Argument('[job]', 'the job to show').choices([...JOB_NAMES, 'all']).default(MAIN_JOB))
    .option('--lake <dir>', 'where to put it, apart from your real data', 'demo-lake')
    .option('--out <file>', 'where to write the dashboard (default: dashboard.html in that lake)')
    .addHelpText('after', '\nExamples:\n  fanlake demo\n  fanlake demo tsunami-alert\n  fanlake demo all')
    .action(async (job: string, flags: DemoFlags) => {
      await (await import('./perform-demo.ts')).performDemo(job === 'all' ? JOB_NAMES : [job], flags);
    });
}
