import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { addDays } from '../../lib/formats/text/day.ts';
import { logChunks } from '../../lib/samples/crawler-logs.ts';
import { positionChunks } from '../../lib/samples/tsunami-alert.ts';
import { exportChunks } from '../../lib/samples/user-activity.ts';
import { cached } from './cache.ts';

/** At `scale` 1: 2 GB in one file, 34 million positions of 900,000 phones. */
export function positions(scale: number): Promise<string> {
  const chunks = positionChunks({ seed: 1, rows: 34_000_000 * scale, phones: 900_000 * scale });
  return cached(`positions-${scale}`, (folder) => writeFile(join(folder, 'positions.csv'), chunks));
}

/** At `scale` 1: 1.1 GB in one file, 9.7 million lines about 80,000 repositories. */
export function log(scale: number): Promise<string> {
  const chunks = logChunks({ seed: 1, lines: 9_700_000 * scale, repos: 80_000 * scale });
  return cached(`log-${scale}`, (folder) => writeFile(join(folder, 'crawler.log'), chunks));
}

/** Four daily exports of 250,000 sessions each, 270 MB in all. */
export function activityExports(): Promise<string> {
  return cached('exports', async (folder) => {
    for (const seed of [0, 1, 2, 3]) {
      const day = addDays('2024-09-15', seed);
      await writeFile(join(folder, `batch_${day}.csv`), exportChunks({ seed: seed + 1, rows: 250_000, day }));
    }
  });
}
