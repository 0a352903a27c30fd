import { type Command, Option } from 'commander';
import type { ExportOptions } from '../export/index.ts';
import { announceFetch } from './announce-fetch.ts';
import { withPlace } from './place.ts';
import type { OutputFlags } from './print-result.ts';

const EXAMPLES = `
Each table gets the name of its view, such as country_tone_pairs. Later exports write only what has changed.
What the URL leaves out is taken from PGHOST, PGUSER, PGPASSWORD and the other PG* variables, and ~/.pgpass.

Examples:
  fanlake export postgres postgres://ann@localhost/news
  fanlake export postgres "postgres://ann@db.example/news?sslmode=verify-full" --schema gdelt --name events`;

export function register(program: Command): void {
  const postgres = program
    .command('export')
    .description("copy the lake's tables to PostgreSQL")
    // Usage errors quote what was typed, which here may hold a password.
    .configureOutput({ outputError: (text, write) => write(text.replace(/(:\/\/|password=).*/gi, '$1…')) })
    .command('postgres')
    .description("bring a PostgreSQL database up to date with the lake's tables")
    .argument('[url]', 'postgres://user@host:port/database')
    .option('--schema <schema>', 'made if it is absent (default: the first of the search path, usually public)')
    .option('--name <dataset>', 'only this dataset')
    .option('--from <day>', 'only partitions from this day, month or year; other days stay as they are')
    .option('--to <day>', 'only partitions up to this day, month or year')
    .addOption(
      new Option('--output <format>', 'of the list of tables').choices(['table', 'csv', 'json']).default('table'),
    );
  withPlace(postgres).addHelpText('after', EXAMPLES).action(exportAndPrint);
}

async function exportAndPrint(url: string | undefined, flags: ExportOptions & OutputFlags): Promise<void> {
  const [{ exportPostgres }, { printResult }] = await Promise.all([
    import('../export/index.ts'),
    import('./print-result.ts'),
  ]);
  const { columns, rows, notes } = await exportPostgres(url, { ...flags, onFetch: announceFetch });
  async function* batches() {
    yield rows.map((row) => Object.values(row));
  }
  await printResult({ columns, batches: batches(), notes }, flags);
}
