import type { Command } from 'commander';
import type { StatusFlags } from './past-runs.ts';
import { withPlace } from './place.ts';

export function register(program: Command): void {
  withPlace(program.command('status'))
    .description('show recent runs, or one run with its problem files')
    .argument('[run]', 'the name of a run, enough of its start or end, or its manifest')
    .option('--wait', 'wait for the run (default: the last) to end, and exit as it does')
    .option('--all', 'list every run, and not just the recent ones')
    .option('--json', 'as JSON')
    .addHelpText(
      'after',
      '\nExamples:\n  fanlake status\n  fanlake status 20261220-060828123-k3x9q1 --json\n  fanlake status manifests/march.txt --wait --stack fanlake',
    )
    .action(async (run: string | undefined, flags: StatusFlags) => {
      const { printRecentRuns, printRun } = await import('./past-runs.ts');
      await (run === undefined && !flags.wait ? printRecentRuns(flags) : printRun(run, flags));
    });
}
