import { parse } from 'csv-parse/sync';
import { FileError } from '../../lib/contracts/errors.ts';
import { readReport } from '../../lib/pipeline/report/report-files.ts';
import { perform } from '../../lib/pipeline/stages/perform.ts';
import { createStores } from './cloud.ts';
import { CORPORA } from './corpus.ts';
import { hashOf } from './memory-ports.ts';
import { DATASET } from './scenario.ts';

const known = new Map();

/** The rows of every part that a clean run has written, by its hash. */
export const rowsOfPart = new Map();

export function tablesIn(objects) {
  const parts = [...objects].filter(([path]) => path.startsWith('tables/'));
  return new Map(parts.map(([path, { version }]) => [path, version]));
}

/**
 * One run on an empty lake, with no fault, one task at a time, whole files and packed partials. It gives the hash of
 * each part in both formats. `files` maps addresses to bytes, and those among `unread` fail without being read.
 */
export function cleanRun({ job, options }, files, unread = []) {
  const contents = [...files].map(([address, bytes]) => `${address} ${hashOf(bytes)}`).sort();
  const key = JSON.stringify([job, options, contents, unread.toSorted()]);
  if (!known.has(key)) known.set(key, runOnce({ job, options }, files, unread));
  return known.get(key);
}

async function runOnce({ job, options }, files, unread) {
  const stores = createStores({
    files,
    pieceBytes: 2 ** 30,
    bytesPerBucket: CORPORA[job].bytesPerBucket,
    now: () => 0,
  });
  const request = { job, options, name: DATASET, format: 'both', layout: 'packed', inputs: ['s3://inputs/'] };
  const tasks = [{ kind: 'plan', run: 'clean', request }];
  const call = async (name, subject, effect) => {
    if (name === 'sources.open' && unread.includes(subject)) throw new FileError('was not read.');
    return effect();
  };
  const services = stores.services(call, { send: async (sent) => void tasks.push(...sent) });
  for (const task of tasks) {
    const [failure] = await perform([task], services);
    if (failure) throw failure.error;
  }
  const tables = tablesIn(stores.objects);
  for (const [path, hash] of tables) {
    const { bytes } = stores.objects.get(path.replaceAll('parquet', 'csv'));
    rowsOfPart.set(hash, parse(bytes, { from: 2 }).map(String));
  }
  return { tables, report: await readReport(services.lake, 'clean') };
}
