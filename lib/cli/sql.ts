import type { Command } from 'commander';
import { withOutput } from './query.ts';

const EXAMPLES = `
Every published table is a view, named <dataset>_<table>.
The views event_codes and countries give the words for GDELT's codes.

Examples:
  fanlake sql "SHOW TABLES"
  fanlake sql "SELECT day, sum(events) FROM country_tone_pairs GROUP BY day ORDER BY day"
  fanlake sql "SELECT * FROM coverage WHERE loaded < expected" --name country-tone
  fanlake sql - --output json < question.sql`;

export function register(program: Command): void {
  withOutput(program.command('sql'))
    .description("ask anything of the lake's tables, in DuckDB's SQL")
    .argument('<statement>', 'the SQL, or - to read it from standard input')
    .option('--name <dataset>', "also gives that dataset's tables their bare names, such as pairs")
    .option('--from <day>', 'leave earlier days out of every view, so that a stack sends less')
    .option('--to <day>', 'leave later days out')
    .addHelpText('after', EXAMPLES)
    .action(async (statement: string, flags) => (await import('./perform-query.ts')).printSql(statement, flags));
}
