import { type Command, Option } from 'commander';
import type { Job } from '../contracts/job.ts';
import { JOB_NAMES } from '../jobs/registry.ts';
import { withPlace } from './place.ts';
import { withOutput } from './query.ts';
import { withRetryFlags } from './run.ts';

const EXAMPLES = `
Examples:
  fanlake dataset list
  fanlake dataset forget country-tone downloads/wrong.csv
  fanlake dataset forget events --from 2024-03-01 --to 2024-03-07 --yes
  fanlake dataset rebuild events --columns all
  fanlake dataset copy country-tone --to-stack fanlake`;

const actions = () => import('./perform-dataset.ts');

const jobFlags = new Map<string, Option>();

export function register(program: Command): void {
  const dataset = program
    .command('dataset')
    .description('list, check, mend, move and remove datasets')
    .addHelpText('after', EXAMPLES);
  const about = (name: string, description: string) =>
    withPlace(dataset.command(name)).description(description).argument('<name>', 'the dataset');
  const yes = new Option('--yes', 'do not ask');

  withOutput(dataset.command('list'))
    .description('the job, settings, days, files and size of each dataset')
    .action(async (flags) => (await actions()).list(flags));
  withOutput(dataset.command('files'))
    .description('each file that a dataset holds or lacks')
    .argument('<name>', 'the dataset')
    .action(async (name, flags) => (await actions()).files(name, flags));
  about('forget', "take some files' rows out, and publish again")
    .argument('[file...]', 'a name as "dataset files" shows it, a path or a folder')
    .option('--from <day>', 'all files from this UTC day, month or year')
    .option('--to <day>', 'all files up to this one')
    .addOption(yes)
    .action(async (name, files, flags) => (await actions()).forget(name, files, flags));
  about('drop', 'remove its tables, its state and the samples in its reports')
    .addOption(yes)
    .action(async (name, flags) => (await actions()).drop(name, flags));
  about('check', 'compute its tables again from its state; exit 3 if they differ')
    .option('--repair', 'publish again what differs')
    .action(async (name, flags) => (await actions()).check(name, flags));
  withRetryFlags(about('rebuild', 'read its files again, with new settings or after an upgrade'))
    .addOption(new Option('--format <format>', 'another format to publish').choices(['parquet', 'csv', 'both']))
    .option('--job <job>', 'its job, if its state and its reports are lost')
    .addHelpText(
      'after',
      `\nThe job's own flags work here too. An empty one, as in --country '', takes a setting away.`,
    )
    .action(async (name, flags) => {
      const typed = [...jobFlags].map(([flag, option]) => [flag, flags[option.attributeName()]]);
      const options = Object.fromEntries(typed.filter(([, value]) => value !== undefined));
      await (await actions()).rebuild(name, { ...flags, options });
    });
  about('copy', 'copy its tables and state, so that runs can go on there')
    .option('--to-lake <dir>', 'a local lake')
    .option('--to-stack <name>', 'a deployed stack')
    .action(async (name, flags) => (await actions()).copy(name, flags));
}

/**
 * `rebuild` takes the flags of the dataset's job, which is unknown until the lake is open. So any flag is accepted
 * here.
 */
export async function addJobFlags(program: Command, args: readonly string[]): Promise<void> {
  const rebuild = program.commands
    .find((found) => found.name() === 'dataset')
    ?.commands.find((found) => found.name() === 'rebuild');
  if (!rebuild || args[0] !== 'dataset' || args[1] !== 'rebuild') return;
  const { loadBuiltInJob } = await import('../jobs/registry.ts');
  const known = (await Promise.all(JOB_NAMES.map(loadBuiltInJob))).flatMap(({ flags = [] }: Job) => flags);
  const typed = args.flatMap((arg) => /^--([a-z][a-z\d-]*)/.exec(arg)?.[1] ?? []);
  for (const name of new Set(typed)) {
    if (name === 'help' || rebuild.options.some(({ long }) => long === `--${name}`)) continue;
    const option = new Option(`--${name} <value>`);
    if (known.some((flag) => flag.name === name && flag.list))
      option.argParser((more, earlier?: string) => (earlier ? `${earlier},${more}` : more));
    jobFlags.set(name, option);
    rebuild.addOption(option);
  }
}
