import { isAbsolute } from 'node:path';
import { Command, InvalidArgumentError, Option } from 'commander';
import { UsageError } from '../contracts/errors.ts';
import type { Job } from '../contracts/job.ts';
import { JOB_NAMES } from '../jobs/registry.ts';
import type { RunOptions } from '../run-job.ts';
import { withPlace } from './place.ts';

const EXAMPLES = `
An input is a file, a folder, a glob, an s3:// object or prefix, or a manifest.

Examples:
  fanlake run country-tone --from 2019-12-01 --to 2019-12-07
  fanlake run country-tone --follow
  fanlake run country-tone downloads/ --format both
  fanlake run events masterfilelist.txt --from 2020-01 --to 2020-01 --dry-run
  fanlake run tsunami-alert phones.csv --at 2015-01-20T12:00:00 --epicentre 35.5,144.5
  fanlake run ./my-job.mjs orders/
  fanlake run country-tone --from 2024 --to 2024 --stack fanlake`;

type Flags = Omit<RunOptions, 'job'> & {
  json?: boolean;
  dryRun?: boolean;
  allowHost?: string[];
  follow?: boolean;
  every?: number;
};

const jobFlags = new Map<string, Option>();

export function register(program: Command): void {
  withRunFlags(program.command('run'))
    .description('run a job and print its report')
    .argument('<job>', `${JOB_NAMES.join(', ')}, or a module of your own`)
    .argument('[input...]', 'what to read')
    .addHelpText('after', EXAMPLES)
    .action(perform);
}

async function perform(job: string, inputs: string[], all: Record<string, unknown>): Promise<void> {
  const typed = [...jobFlags].map(([flag, option]) => [flag, all[option.attributeName()]]);
  const options = Object.fromEntries(typed.filter(([, value]) => value !== undefined));
  const ofJob = new Set([...jobFlags.values()].map((option) => option.attributeName()));
  const flags: Flags = Object.fromEntries(Object.entries(all).filter(([name]) => !ofJob.has(name)));
  const { json, dryRun, follow, every, allowHost, ...settings } = flags;
  // A JSON manifest can name its own job.
  const what = /\.json$/i.test(job) ? { inputs: [job, ...inputs] } : { job, inputs };
  const asked = { ...settings, ...what, options, allowedHosts: allowHost };

  if (every !== undefined && !follow) throw new UsageError('--every says how often --follow looks. Add --follow.');
  if (follow && dryRun) throw new UsageError('Give either --follow or --dry-run, not both.');
  if (follow) return (await import('./follow.ts')).follow(asked, every, json);
  const performing = await import('./perform-run.ts');
  await (dryRun ? performing.dryRun : performing.runAndPrint)(asked, json);
}

/** Adds the flags of the job that `args` name, or for `--help` those of all jobs. Only then are jobs loaded. */
export async function addJobFlags(program: Command, args: readonly string[]): Promise<void> {
  const command = program.commands.find((found) => found.name() === 'run');
  if (!command || (args[0] === 'help' ? args[1] : args[0]) !== 'run') return;
  const { jobLoader, jobReference } = await import('../local/load-job.ts');
  const probe = withRunFlags(new Command()).exitOverride().showHelpAfterError('Add --help to see what to type.');
  for (const option of overridableFlags()) probe.addOption(option);
  const [typed] = args[0] === 'help' ? [] : probe.parseOptions(args.slice(1)).operands;
  const reference = typed && !/\.json$/i.test(typed) ? jobReference(typed) : undefined;
  // A stack may have a job whose code is not on this machine.
  const isRemote =
    probe.opts().stack && reference && !isAbsolute(reference) && !JOB_NAMES.some((name) => name === reference);
  const references = isRemote ? [] : reference ? [reference] : JOB_NAMES;
  const jobs: Job[] = await Promise.all(references.map(jobLoader(references[0])));
  const isTaken = (option: Option) => jobs.some(({ flags }) => flags?.some(({ name }) => name === option.name()));
  for (const option of overridableFlags()) if (!isTaken(option)) command.addOption(option);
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
  if (jobs.length === 0) return;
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
      new Option(
        '--layout <layout>',
        'store what each file adds as readable items, or packed and cheaper (default: auto)',
      ).choices(['auto', 'items', 'packed']),
    )
    .option('--dry-run', 'say what would be read, and the estimated AWS cost');
  return withSharedFlags(command);
}

/** Flags that a job's own flag of the same name replaces. Users' jobs may have taken these names before fanlake did. */
function overridableFlags(): Option[] {
  return [
    new Option('--follow', 'GDELT jobs: load the newest files, and then each new one, until stopped'),
    new Option('--every <seconds>', 'how often --follow looks (default: 60)').argParser(parseSeconds),
    new Option('--keep-raw <yes|no>', 'keep downloads in raw/ (default: yes, but no for articles)').choices([
      'yes',
      'no',
    ]),
    downloadsFlag(),
    new Option('--allow-empty', 'let a run that reads no rows empty the earlier tables'),
  ];
}

function downloadsFlag(): Option {
  return new Option('--downloads <count>', 'the most downloads at once on this machine (default: 16)').argParser(
    parseCount,
  );
}

export function withRetryFlags(command: Command): Command {
  return withSharedFlags(command).addOption(downloadsFlag());
}

/** The flags that `run` and `retry` share. */
function withSharedFlags(command: Command): Command {
  return command
    .option('--source <url>', 'where GDELT is (default: its public server)')
    .option('--allow-host <host>', 'another host that a manifest may name', (host, hosts: string[] = []) => [
      ...hosts,
      host,
    ])
    .option('--workers <count>', 'threads to use (default: one a core, or none for a small run)', parseCount)
    .option('--json', 'the report as JSON on stdout, and nothing else there');
}

function parseCount(text: string): number {
  if (!/^[1-9]\d{0,2}$/.test(text)) throw new InvalidArgumentError('Give a whole number from 1 to 999.');
  return Number(text);
}

function parseSeconds(text: string): number {
  const seconds = /^[\d.]+$/.test(text) ? Number(text) : 0;
  if (!(seconds >= 0.1 && seconds <= 86_400)) throw new InvalidArgumentError('Give a number from 0.1 to 86400.');
  return seconds;
}
