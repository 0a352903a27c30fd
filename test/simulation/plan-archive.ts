import { Readable } from 'node:stream';
import { MASTER_LISTS } from '../../lib/gdelt/feed.ts';
import { createWeb } from '../../lib/intake/web/web.ts';
import { readReport } from '../../lib/pipeline/report/report-files.ts';
import { plan } from '../../lib/pipeline/stages/plan.ts';
import { findRun } from '../../lib/pipeline/state/run.ts';
import { stampOf } from '../../lib/samples/gdelt/rows.ts';
import { startGdeltServer } from '../support/gdelt-server.ts';
import { createStores } from './cloud.ts';
import { MINUTE } from './scheduler.ts';

// Plans a run over synthetic master lists with every slot of twelve years, and prints what that takes.
// npm run simulate:archive -- [JOB] [FROM] [TO]

const [job = 'country-tone', from = '2015', to = '2026'] = process.argv.slice(2);
const [FIRST, END] = [Date.parse('2015-02-19'), Date.parse('2027-01-01')];
const KINDS = ['export.CSV', 'mentions.CSV', 'gkg.csv'];

function* listOf(feed) {
  let text = '';
  for (let time = FIRST; time < END; time += 15 * MINUTE) {
    const start = `http://data.gdeltproject.org/gdeltv2/${stampOf(time)}.${feed === 'english' ? '' : `${feed}.`}`;
    for (const kind of KINDS) text += `150383 ${time.toString(16).padStart(32, '0')} ${start}${kind}.zip\n`;
    if (text.length < 60_000) continue;
    yield text;
    text = '';
  }
  yield text;
}

const server = await startGdeltServer();
for (const [feed, name] of Object.entries(MASTER_LISTS)) {
  server.failAlways(name, (response) => Readable.from(listOf(feed)).pipe(response));
}
// The shards would be in S3, so they are not kept in this process.
const stores = createStores({
  now: () => END,
  onObject: (path) => path.startsWith('work/') && stores.objects.delete(path),
});
const sent = [];
const queue = { send: async (tasks) => void sent.push(...tasks) };
const services = { ...stores.services(undefined, queue), web: createWeb([server.host]) };

await plan({ kind: 'plan', run: 'archive', request: { job, from, to, source: server.url } }, services);
await server.close();
const run = await findRun(services.state, 'archive');
if (!run) throw new Error((await readReport(services.lake, 'archive')).error);
const { userCPUTime, systemCPUTime, maxRSS } = process.resourceUsage();
console.log(
  `${job}: ${run.pieces} files in ${sent.length} messages, ${(performance.now() / 1000).toFixed(1)} s ` +
    `(${((userCPUTime + systemCPUTime) / 1e6).toFixed(1)} s of CPU), ${Math.round(maxRSS / 1024)} MB at most`,
);
