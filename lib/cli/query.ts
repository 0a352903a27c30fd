import { type Command, InvalidArgumentError, Option } from 'commander';
import { withPlace } from './place.ts';

const TONE_EXAMPLES = `
Tone is that of whole articles, from -100 to 100 and mostly within 10 of zero.
It is not one country's opinion of another.

Examples:
  fanlake query tone --pair France,Argentina --from 2019-12 --to 2019-12
  fanlake query tone --pair FRA,ARG --both-ways --by month
  fanlake query tone --country JP --by year --output json
  fanlake query tone --bbox -5,42,8,51 --by month`;

const SECTOR_EXAMPLES = `
Examples:
  fanlake query sectors --state CA --by month
  fanlake query sectors --sector Business --from 2019-12 --to 2019-12 > business.csv`;

export function withOutput(command: Command): Command {
  const help = 'default: table on a terminal, csv in a pipe';
  return withPlace(command.addOption(new Option('--output <format>', help).choices(['table', 'csv', 'json'])));
}

export function register(program: Command): void {
  const query = program.command('query').description('ask for the tone between countries, or sectors by US state');

  const tone = query
    .command('tone')
    .description('the tone of world news between pairs of countries')
    .option('--pair <a,b>', 'actor 1 and actor 2, as CAMEO or ISO codes or English names', once)
    .option('--both-ways', 'also that pair the other way round')
    .option('--country <country>', 'pairs with this country on either side', once)
    .option('--bbox <w,s,e,n>', 'events whose action lies in this box; reads the events dataset', once);
  withPeriod(tone, 'country-tone, or events with --bbox')
    .addHelpText('after', TONE_EXAMPLES)
    .action(async (flags) => (await import('./perform-query.ts')).printTone(flags));

  const sectors = query
    .command('sectors')
    .description("sectors by US state, with each one's share of its state")
    .option('--state <state>', 'such as CA or California', once)
    .option('--sector <sector>', 'such as BUS or Business', once);
  withPeriod(sectors, 'sector-trends')
    .addHelpText('after', SECTOR_EXAMPLES)
    .action(async (flags) => (await import('./perform-query.ts')).printSectors(flags));
}

/** Otherwise the last would win, and the answer would lack what the others asked for. */
function once(value: string, earlier?: string): string {
  if (earlier === undefined) return value;
  throw new InvalidArgumentError('Give it once. For several, run a query for each, or use fanlake sql.');
}

function withPeriod(command: Command, dataset: string): Command {
  return withOutput(
    command
      .addOption(new Option('--by <period>', 'one row for each').choices(['day', 'month', 'year']).default('day'))
      .option('--from <day>', 'the first day; a month (2019-12) or a year works too')
      .option('--to <day>', 'the last day, month or year')
      .option('--name <dataset>', `the dataset to read (default: ${dataset})`),
  );
}
