import { Command, CommanderError } from 'commander';
import manifest from '../../package.json' with { type: 'json' };
import { codeOf, messageOf, UsageError } from '../contracts/errors.ts';
import * as bundle from './bundle.ts';
import * as dashboard from './dashboard.ts';
import * as dataset from './dataset.ts';
import * as demo from './demo.ts';
import * as exporting from './export.ts';
import * as query from './query.ts';
import * as retry from './retry.ts';
import * as run from './run.ts';
import * as sql from './sql.ts';
import * as status from './status.ts';

const EXAMPLES = `
Examples:
  fanlake demo
  fanlake run country-tone --from 2019-12 --to 2019-12
  fanlake query tone --pair France,Argentina
  fanlake dashboard

Exit codes: 0 complete, 3 partial (the report names the files), 1 failed, 2 wrong usage.`;

// A reader such as `head` may leave early.
process.stdout.on('error', (error) => process.exit(codeOf(error) === 'EPIPE' ? undefined : 1));

const program = new Command('fanlake')
  .description('Turns many raw files into a few clean tables, on this machine or on AWS.')
  .version(manifest.version)
  .addHelpText('after', EXAMPLES)
  .showHelpAfterError('Add --help to see what to type.')
  .exitOverride();

try {
  for (const command of [demo, run, status, retry, dataset, query, sql, exporting, dashboard, bundle])
    command.register(program);
  await run.addJobFlags(program, process.argv.slice(2));
  await dataset.addJobFlags(program, process.argv.slice(2));
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : 2;
  } else {
    console.error(process.env.FANLAKE_DEBUG ? error : `fanlake: ${messageOf(error)}`);
    process.exitCode = error instanceof UsageError ? 2 : 1;
  }
}
