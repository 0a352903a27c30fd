/* npm run bench:cost -- [SECTION...] [--days 2] [--gib 1,10]: every figure in docs/cost.md. */
import { parseArgs } from 'node:util';
import { coldStart } from './cost/cold-start.ts';
import { countedFeeds, countedQuakes } from './cost/counted.ts';
import { liveMonth } from './cost/live.ts';
import { idleMonth, runsOnPaper } from './cost/on-paper.ts';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { days: { type: 'string', default: '2' }, gib: { type: 'string', default: '1' } },
});

const SECTIONS: Record<string, () => Promise<string[][]> | string[][]> = {
  start: coldStart,
  feeds: () => countedFeeds(Number(values.days)),
  quake: () => countedQuakes(values.gib.split(',').map(Number)),
  live: liveMonth,
  paper: runsOnPaper,
  idle: idleMonth,
};

for (const name of positionals.length > 0 ? positionals : Object.keys(SECTIONS)) {
  const measure = SECTIONS[name];
  if (!measure) throw new Error(`There is no section ${name}. Choose from: ${Object.keys(SECTIONS).join(', ')}.`);
  const [header = [], ...rows] = await measure();
  const lines = [header, header.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`);
  console.log(`### ${name}\n\n${lines.join('\n')}\n`);
}
