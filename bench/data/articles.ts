import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { seededRandom } from '../../lib/contracts/sample.ts';
import { zipOf } from '../../lib/formats/packing/zip-writer.ts';
import sample from '../../lib/samples/articles.ts';
import { cached } from './cache.ts';
import { REAL_FILES, ROWS, stampOf, textOf } from './gdelt.ts';

/** 340,000 a day, in two feeds. */
const ARTICLES_A_FILE = 1771;
const [URL, PERSONS, ORGANIZATIONS, GCAM, EXTRAS] = [4, 11, 13, 17, 26];

/** The zips of both feeds of the Global Knowledge Graph, from the start of 2024. */
export function articleHours(hours: number): Promise<string> {
  return cached(`${ROWS}-articles-${hours}h`, async (folder) => {
    const rows = ROWS === 'real' ? await realRows() : await syntheticRows();
    for (let file = 0; file < 8 * hours; file++) {
      const name = `${stampOf(file >> 1)}${file % 2 ? '.translation' : ''}.gkg.csv`;
      writeFileSync(join(folder, `${name}.zip`), zipOf(name, Buffer.from(linesOf(rows, file), 'latin1')));
    }
  });
}

/**
 * The next rows in turn. There are few, so each round of them has other letters in its URLs, titles and names. Otherwise
 * the tables would compress far better than real ones.
 */
function linesOf(rows: readonly string[][], file: number): string {
  const stamp = stampOf(file >> 1);
  const lines = Array.from({ length: ARTICLES_A_FILE }, (_, index) => {
    const at = file * ARTICLES_A_FILE + index;
    const row = [...(rows[at % rows.length] as string[])];
    const shifted = (text = '') => shiftLetters(text, Math.floor(at / rows.length));
    row.splice(0, 2, `${stamp}-${file % 2 ? 'T' : ''}${index}`, stamp);
    row[URL] = (row[URL] ?? '').replace(/(?<=\w\/).*/, shifted);
    row[EXTRAS] = (row[EXTRAS] ?? '').replace(/(?<=<PAGE_TITLE>)[^<]*/, shifted);
    for (const column of [PERSONS, ORGANIZATIONS]) row[column] = shifted(row[column]);
    return `${row.join('\t')}\n`;
  });
  return lines.join('');
}

function shiftLetters(text: string, by: number): string {
  const shifted = (letter: string) => String.fromCharCode(97 + ((letter.charCodeAt(0) - 97 + by) % 26));
  return text.replace(/&#?\w+;|[a-z]/g, (found) => (found.length > 1 ? found : shifted(found)));
}

async function realRows(): Promise<string[][]> {
  const filesIn = (folder: string) =>
    readdirSync(join(REAL_FILES, '..', folder)).map((name) => ({
      name,
      bytes: readFileSync(join(REAL_FILES, '..', folder, name)),
    }));
  const exported = filesIn('gkg-resaved').flatMap(({ bytes }) => parse(bytes.toString('latin1'), { from: 2 }));
  return [...(await tabbedRows(filesIn('gkg'))), ...exported];
}

/** The demo's articles, with GCAM scores of a real article's length. */
async function syntheticRows(): Promise<string[][]> {
  const random = seededRandom(1);
  const score = (_: unknown, at: number) => `c${at >> 5}.${at % 32}:${Math.floor(random() ** 3 * 60)}`;
  const rows = await tabbedRows(sample({ seed: 1, scale: 0.1 }).files);
  return rows.map((row) => row.with(GCAM, Array.from({ length: 1100 }, score).join()));
}

async function tabbedRows(files: readonly { name: string; bytes: Uint8Array }[]): Promise<string[][]> {
  const texts = await Promise.all(files.map(({ name, bytes }) => textOf(name, bytes)));
  return texts.flatMap((text) => text.split('\n').map((line) => line.split('\t'))).filter((row) => row.length === 27);
}
