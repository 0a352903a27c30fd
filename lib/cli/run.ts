import { Command, InvalidArgumentError, Option } from 'commander';
import type { Job } from '../contracts/job.ts';
import { JOB_NAMES } from '../jobs/registry.ts';
import type { RunOptions } from '../run-job.ts';
import { withPlace } from './place.ts';

const EXAMPLES = `
An input is a file, a folder, a glob, an s3:// object or prefix, or a manifest.

Examples:
  fanlake run country-tone --from 2019-12-01 --to 2019-12-07
  fanlake run country-tone downloads/ --format both
  fanlake run events masterfilelist.txt --from 2020-01 --to 2020-01 --dry-run
  fanlake run tsunami-alert phones.csv --at 2015-01-20T12:00:00 --epicentre 35.5,144.5
  fanlake run ./my-job.mjs orders/
  fanlake run country-tone --from 2024 --to 2024 --stack fanlake`;

type Flags = Omit<RunOptions, 'job'> & { json?: boolean; dryRun?: boolean; allowHost?: string[] };

const jobFlags = new Map<string, Option>();

export function register(program: Command): void {
  withRunFlags(program.command('run'))
    .description('run a job and print its report')
    .argument('<job>', `${JOB_NAMES.join(', ')}, or a module of your own`)
    .argument('[input...]', 'what to read')
    .addHelpText('after', EXAMPLES)
    .action(async (job: string, inputs: string[], flags: Flags & Record<string, unknown>) => {
      const { lake, stack, name, format, from, to, source, feed, layout, workers, allowHost, json } = flags;
      const { allowEmpty, keepRaw } = flags;
      const typed = [...jobFlags].map(([flag, option]) => [flag, flags[option.attributeName()]]);
      const options = Object.fromEntries(typed.filter(([, value]) => value !== undefined));
      // A JSON manifest can name its own job.
      const what = /\.json$/i.test(job) ? { inputs: [job, ...inputs] } : { job, inputs };
      const asked = {
        lake,
        stack,
        name,
        format,
        from,
        to,
        source,
        feed,
        layout,
        workers,
        allowEmpty,
        keepRaw,
        options,
        ...what,
      };
      const { dryRun, runAndPrint } = await import('./perform-run.ts');
      await (flags.dryRun ? dryRun : runAndPrint)({ ...asked, allowedHosts: allowHost }, json);
    });
}

/** Adds the flags of the job that `args` name, or for `--help` those of all jobs. Only then are jobs loaded. */
export async function addJobFlags(program: Command, args: readonly string[]): Promise<void> {
  const command = program.commands.find((found) => found.name() === 'run');
  if (!command || (args[0] === 'help' ? args[1] : args[0]) !== 'run') return;
  const { jobLoader, jobReference } = await import('../local/load-job.ts');
  const probe = withRunFlags(new Command()).exitOverride().showHelpAfterError('Add --help to see what to type.');
  const [typed] = args[0] === 'help' ? [] : probe.parseOptions(args.slice(1)).operands;
  const references = typed && !/\.json$/i.test(typed) ? [jobReference(typed)] : JOB_NAMES;
  const jobs: Job[] = await Promise.all(references.map(jobLoader(references[0])));
  const isShared = (flag: string) => jobs.filter(({ flags }) => flags?.some(({ name }) => name === flag)).length > 1;
  for (const { name: job, flags = [] } of jobs) {
    for (const { name, value, help, list } of flags.filter((flag) => !jobFlags.has(flag.name))) {
      const group = `Options of ${isShared(name) ? 'several jobs' : job}:`;
      const option = new Option(`--${name} <${value}>`, help).helpGroup(group);
      if (list) option.argParser((more, earlier?: string) => (earlier ? `${earlier},${more}` : more));
      jobFlags.set(name, option);
      command.addOption(option);
    }
  }
  const width = Math.max(...jobs.map(({ name }) => name.length));
  const summaries = jobs.map(({ name, summary }) => `  ${name.padEnd(width)}  ${summary}`);
  command.addHelpText('after', `\nJobs:\n${summaries.join('\n')}`);
}

function withRunFlags(command: Command): Command {
  withPlace(command)
    .option('--name <dataset>', "the dataset to write (default: the job's name)")
    .addOption(
      new Option('--format <format>', 'what to publish (default: parquet)').choices(['parquet', 'csv', 'both']),
    )
    .option('--from <day>', 'GDELT jobs: the first UTC day, month or year; with no input, download it')
    .option('--to <day>', 'GDELT jobs: the last one')
    .addOption(new Option('--feed <feed>', 'GDELT jobs (default: all)').choices(['english', 'translation', 'all']))
    .addOption(
      new Option('--layout <layout>', 'how partials are stored (default: auto)').choices(['auto', 'items', 'packed']),
    )
    .addOption(
      new Option('--keep-raw <yes|no>', 'keep downloads in raw/ (default: yes, but no for GKG)').choices(['yes', 'no']),
    )
    .option('--allow-empty', 'let a run that reads no rows empty the earlier tables')
    .option('--dry-run', 'say what would be read, and the estimated AWS cost');
  return withRetryFlags(command);
}

/** The flags that `run` and `retry` share. */
export function withRetryFlags(command: Command): Command {
  return command
    .option('--source <url>', 'where GDELT is (default: its public server)')
    .option('--allow-host <host>', 'another host that a manifest may name', (host, hosts: string[] = []) => [
      ...hosts,
      host,
    ])
    .option('--workers <count>', 'threads to use (default: one a core)', parseWorkers)
    .option('--json', 'the report as JSON on stdout, and nothing else there');
}

function parseWorkers(text: string): number {
  if (!/^[1-9]\d{0,2}$/.test(text)) throw new InvalidArgumentError('Give a whole number from 1 to 999.');
  return Number(text);
}
