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

const SHIFT_EXAMPLES = `
Each day is compared with the 28 before it, of which at least 7 must be loaded.

Examples:
  fanlake query shifts
  fanlake query shifts --day 2019-12-30 --country Iraq
  fanlake query shifts --from 2019-12 --to 2019-12`;

const STORY_EXAMPLES = `
Titles are shown if the lake also has the job articles for those days.

Examples:
  fanlake query stories --pair France,Argentina --day 2019-12-10
  fanlake query stories --pair FRA,ARG --both-ways --from 2019-12 --to 2019-12`;

const EVENT_EXAMPLES = `
Examples:
  fanlake query events --country France --type protest
  fanlake query events --type 145 --by month
  fanlake sql "FROM event_codes"`;

const ARTICLE_EXAMPLES = `
Examples:
  fanlake query articles --theme ENV_CLIMATECHANGE --by month
  fanlake query articles --organization "United Nations" --country Kenya
  fanlake query articles --domain bbc.co.uk`;

const SECTOR_EXAMPLES = `
Examples:
  fanlake query sectors --state CA --by month
  fanlake query sectors --sector Business --from 2019-12 --to 2019-12 > business.csv`;

const PAIR_HELP = 'actor 1 and actor 2, as CAMEO or ISO codes or English names';

/** DuckDB is loaded only for a command that needs it. */
const perform = () => import('./perform-query.ts');

export function withOutput(command: Command): Command {
  const help = 'default: table on a terminal, csv in a pipe';
  return withPlace(command.addOption(new Option('--output <format>', help).choices(['table', 'csv', 'json'])));
}

export function register(program: Command): void {
  const query = program
    .command('query')
    .description('ask about tone, what changed and why, events, articles or sectors');

  const tone = query
    .command('tone')
    .description('the tone of world news between pairs of countries')
    .option('--pair <a,b>', PAIR_HELP, once)
    .option('--both-ways', 'also that pair the other way round')
    .option('--country <country>', 'pairs with this country on either side', once)
    .option('--bbox <w,s,e,n>', 'events whose action lies in this box; reads the events dataset', once);
  withPeriod(tone, 'country-tone, or events with --bbox')
    .addHelpText('after', TONE_EXAMPLES)
    .action(async (flags) => (await perform()).printTone(flags));

  const shifts = query
    .command('shifts')
    .description('pairs whose tone or share of events is unusual, strongest first')
    .option('--day <day>', 'the day to judge (default: the last whole one)', once)
    .option('--country <country>', 'pairs with this country on either side', once);
  withDays(shifts, 'country-tone')
    .addHelpText('after', SHIFT_EXAMPLES)
    .action(async (flags) => (await perform()).printShifts(flags));

  const stories = query
    .command('stories')
    .description('the articles behind a pair of countries')
    .option('--pair <a,b>', PAIR_HELP, once)
    .option('--both-ways', 'also that pair the other way round')
    .option('--day <day>', 'only this day', once);
  withDays(stories, 'events')
    .addHelpText('after', STORY_EXAMPLES)
    .action(async (flags) => (await perform()).printStories(flags));

  const events = query
    .command('events')
    .description('events by type and by the country where they happened')
    .option('--country <country>', 'an English name, or a CAMEO or ISO code', once)
    .option('--type <type>', 'a word such as protest or conflict, or a CAMEO code such as 14', once);
  withPeriod(events, 'events')
    .addHelpText('after', EVENT_EXAMPLES)
    .action(async (flags) => (await perform()).printEvents(flags));

  const articles = query
    .command('articles')
    .description('how much was written on a theme, person, organization or country')
    .option('--theme <theme>', "one of GDELT's themes, such as PROTEST", once)
    .option('--person <name>', 'a whole name, in any letter case', once)
    .option('--organization <name>', 'a whole name, in any letter case', once)
    .option('--country <country>', 'articles that name a place in this country', once)
    .option('--domain <site>', 'such as bbc.co.uk, with its subdomains', once);
  withPeriod(articles, 'articles')
    .addHelpText('after', ARTICLE_EXAMPLES)
    .action(async (flags) => (await perform()).printArticles(flags));

  const sectors = query
    .command('sectors')
    .description("sectors by US state, with each one's share of its state")
    .option('--state <state>', 'such as CA or California', once)
    .option('--sector <sector>', 'such as BUS or Business', once);
  withPeriod(sectors, 'sector-trends')
    .addHelpText('after', SECTOR_EXAMPLES)
    .action(async (flags) => (await perform()).printSectors(flags));
}

/** Refuses a repeated flag. Commander would keep only the last value, and silently ignore the others. */
function once(value: string, earlier?: string): string {
  if (earlier === undefined) return value;
  throw new InvalidArgumentError('Give it once. For several, run a query for each, or use fanlake sql.');
}

function withPeriod(command: Command, dataset: string): Command {
  const by = new Option('--by <period>', 'one row for each').choices(['day', 'month', 'year']).default('day');
  return withDays(command.addOption(by), dataset);
}

function withDays(command: Command, dataset: string): Command {
  return withOutput(
    command
      .option('--from <day>', 'the first day; a month (2019-12) or a year works too')
      .option('--to <day>', 'the last day, month or year')
      .option('--name <dataset>', `the dataset to read (default: ${dataset})`),
  );
}
