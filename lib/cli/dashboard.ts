import type { Command } from 'commander';
import type { DashboardOptions } from '../dashboard/write.ts';
import { announceFetch } from './announce-fetch.ts';
import { withPlace } from './place.ts';
import { byteSize } from './wording.ts';

const EXAMPLES = `
Examples:
  fanlake dashboard
  fanlake dashboard --stack fanlake --from 2019 --to 2019 --out 2019.html`;

export function register(program: Command): void {
  withPlace(program.command('dashboard'))
    .description('write one HTML page of all that the lake holds, which works offline')
    .option('--out <file>', 'where to write it', 'dashboard.html')
    .option('--name <dataset>', "only this dataset; an own job's first rows are shown only when it is named")
    .option('--from <day>', 'only GDELT rows from this day, month or year')
    .option('--to <day>', 'only GDELT rows up to this day, month or year')
    .addHelpText('after', EXAMPLES)
    .action(async (flags: DashboardOptions) => {
      const { file, bytes, notes } = await (await import('../dashboard/write.ts')).writeDashboard({
        ...flags,
        onFetch: announceFetch,
      });
      for (const note of notes) console.error(note);
      console.log(`Wrote ${file} (${byteSize(bytes)}). Open it in a browser.`);
    });
}
