import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { sourceOfBytes } from '../../lib/contracts/byte-source.ts';
import { asBuffer } from '../../lib/formats/bytes.ts';
import { unpack } from '../../lib/formats/packing/unpack.ts';
import { zipOf } from '../../lib/formats/packing/zip-writer.ts';
import { month, REAL_FILES, weekWithMentions } from '../data/gdelt.ts';

export const FIRST_DAY = '2024-01-01';

export type File = { name: string; bytes: Uint8Array };
export type Server = { host: string; url: string; update(file: File): void; close(): Promise<void> };

const GKG_STAMP = '20230702153000';

/** The English feed's first days. Ids are unique, as they must be for every event to count. */
export async function feedFiles(kind: 'export' | 'mentions', days: number): Promise<File[]> {
  const folder = await (days <= 7 ? weekWithMentions() : month());
  const names = readdirSync(folder).filter((name) => name.includes(kind));
  return names
    .sort()
    .slice(0, days * 96)
    .map((name) => ({ name, bytes: readFileSync(join(folder, name)) }));
}

/** One real GKG file under each slot of the first hours, in both feeds. */
export async function articleFiles(hours: number): Promise<File[]> {
  const source = sourceOfBytes(readFileSync(join(REAL_FILES, `../gkg/${GKG_STAMP}.gkg.csv.zip`)));
  let text = '';
  for await (const chunk of unpack(source, 'gkg.csv.zip').chunks) text += asBuffer(chunk).toString('latin1');
  return Array.from({ length: hours * 8 }, (_, index) => {
    const time = new Date(Date.parse(FIRST_DAY) + (index >> 1) * 15 * 60_000);
    const stamp = time.toISOString().replace(/\D/g, '').slice(0, 14);
    const [feed, mark] = index % 2 ? ['.translation', 'T'] : ['', ''];
    const rows = text.replaceAll(`${GKG_STAMP}-`, `${stamp}-${mark}`).replaceAll(GKG_STAMP, stamp);
    const name = `${stamp}${feed}.gkg.csv`;
    return { name: `${name}.zip`, bytes: zipOf(name, Buffer.from(rows, 'latin1')) };
  });
}

export async function serve(files: readonly File[]): Promise<Server> {
  // By a computed path, since the tests' own code is not typed.
  const { startGdeltServer } = await import(new URL('../../test/support/gdelt-server.ts', import.meta.url).href);
  return startGdeltServer(files);
}
