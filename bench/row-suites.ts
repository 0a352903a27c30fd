import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { type Contender, duckdb, fanlake, floor, withAndWithoutUnzip } from './contenders.ts';
import { articleHours } from './data/articles.ts';
import { cached } from './data/cache.ts';
import { unzipped, weekWithMentions } from './data/gdelt.ts';
import type { Suite } from './suites.ts';

const GDELTFORGE = 'gdeltforge==0.14.0';

const allColumns = (zips: string) => fanlake('fanlake', 'events', [zips, '--columns', 'all']);

const besideDuckDb = async (queries: readonly string[], zips: string) =>
  withAndWithoutUnzip((folder) => duckdb(queries, folder), zips, await unzipped(zips));

/** The jobs that publish GDELT's rows. */
export const ROW_SUITES: Record<string, Suite> = {
  articles: {
    title: 'articles on six hours of both feeds: 48 zips, 85,008 articles',
    base: /^Floor/,
    async contenders() {
      const zips = await articleHours(6);
      // DuckDB cannot decode the entities in titles, so its table is not held to fanlake's.
      const peers = (await besideDuckDb(['articles'], zips)).map((peer) => ({ ...peer, output: undefined }));
      return [fanlake('fanlake', 'articles', [zips]), floor(zips), ...peers];
    },
  },
  mentions: {
    title: 'mentions on a week: 672 zips, 3.0M rows',
    base: /already unzipped/,
    async contenders() {
      const zips = await weekWithMentions();
      return [fanlake('fanlake', 'mentions', [zips]), ...(await besideDuckDb(['gdelt', 'mentions'], zips))];
    },
  },
  'all-columns': {
    title: 'events --columns all on a week: 672 zips, 0.95M rows',
    base: /already unzipped/,
    async contenders() {
      const zips = await weekWithMentions();
      return [allColumns(zips), ...(await besideDuckDb(['gdelt', 'all-columns'], zips))];
    },
  },
  gdeltforge: {
    title: 'events --columns all on the week, beside GdeltForge',
    base: /^fanlake/,
    async contenders() {
      const zips = await weekWithMentions();
      return [allColumns(zips), await gdeltForge(zips)];
    },
  },
};

/** Needs Python 3.11 or later. It converts the zips that it finds in a fixed folder, and downloads nothing. */
async function gdeltForge(zips: string): Promise<Contender> {
  const home = await cached(GDELTFORGE, (folder) => {
    const pip = ['-m', 'pip', 'install', '--quiet', '--target', folder, GDELTFORGE];
    execFileSync('python3', pip, { stdio: ['ignore', 'ignore', 'inherit'] });
  });
  const link = 'mkdir -p data/events_15min/raw && ln -s "$0"/*.export.CSV.zip data/events_15min/raw';
  const convert = ['python3', join(home, 'bin/gdeltforge'), 'convert', '--dataset', 'events-15min', '--quiet'];
  return {
    name: 'GdeltForge convert',
    preparation: ['sh', '-c', link, zips],
    commands: () => [['env', `PYTHONPATH=${home}`, ...convert]],
  };
}
