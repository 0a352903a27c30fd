import { mkdir, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { codeOf, messageOf, RunError, UsageError } from '../contracts/errors.ts';
import type { PlaceOptions } from '../place.ts';
import { parseSpan } from '../query/span.ts';

/** The code and the maps take 1.1 MB more, which keeps a page under 15 MB. */
const DATA_BYTES = 13_500_000;

export interface DashboardOptions extends PlaceOptions {
  /** The file to write. Default: `dashboard.html`. */
  out?: string;
  /** Shows only this dataset. The first rows of an own job are shown only when it is named. */
  name?: string;
  /** Keeps only the GDELT rows of these days, months or years. */
  from?: string;
  to?: string;
  /** Called before a stack's parts are copied to the cache. */
  onFetch?(parts: number, bytes: number): void;
}

export interface WrittenDashboard {
  file: string;
  bytes: number;
  /** Sentences on what the page leaves out. */
  notes: string[];
}

/** Writes one HTML file, which works offline, of all that a lake holds. */
export async function writeDashboard(options: DashboardOptions = {}): Promise<WrittenDashboard> {
  const scope = { ...parseSpan(options), name: options.name, budget: DATA_BYTES };
  const [{ withDatabase }, { readPage }, { pageHtml }] = await Promise.all([
    import('../query/database.ts'),
    import('./read-lake.ts'),
    import('./html.ts'),
  ]);
  const { page, place } = await withDatabase(options, async (database) => ({
    page: await readPage(database, scope),
    place: database.lake.addressOf(''),
  }));
  const html = Buffer.from(pageHtml(page));
  const file = options.out ?? 'dashboard.html';
  try {
    await mkdir(dirname(file), { recursive: true });
    await writeFile(file, html);
  } catch (cause) {
    if (codeOf(cause) === 'EISDIR')
      throw new UsageError(`${file} is a folder. Name a file, as in --out dashboard.html.`);
    throw new RunError(`${file} cannot be written (${messageOf(cause)}). Choose another place with --out.`, { cause });
  }
  const empty =
    page.datasets.length === 0 ? [`The lake at ${place} has no tables yet. To see some, try: fanlake demo all`] : [];
  const own = page.datasets
    .filter(({ isOwn, headline }) => isOwn && headline)
    .map(({ name }) => `The page holds rows of ${name}. Look at them before you pass it on.`);
  return { file, bytes: html.length, notes: [...empty, ...own, ...page.leftOut] };
}
