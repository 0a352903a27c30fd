import { loadBuiltInJob } from '../../lib/jobs/registry.ts';
import { openPlace } from '../../lib/place.ts';
import { exportChunks } from '../../lib/samples/user-activity.ts';
import { events, writeFile } from '../cli/files.ts';
import { scratch } from '../support/cli.ts';
import { readTable, tableHashes } from '../support/tables.ts';

/** A new local lake whose runs happen on this thread, with a folder for input. `job` is a name or a job. */
export async function newLake(job = 'country-tone', lake = scratch()) {
  const loaded = typeof job === 'string' ? await loadBuiltInJob(job) : job;
  const site = await openPlace({ lake }, { job: loaded, allowedHosts: hosts });
  const folder = scratch();
  return {
    lake,
    site,
    folder,
    name: loaded.name,
    write: (name, content) => writeFile(folder, name, content),
    load: (inputs, more = {}) => site.run({ job: loaded.name, inputs: [inputs].flat(), ...more }),
    hashes: () => tableHashes(lake),
    table: (table) => readTable(lake, `${loaded.name}/${table}`),
  };
}

/** The hosts that lakes may download from. */
export const hosts = [];

/** The tables of one run over these files, in a new lake. */
export async function cleanHashes(job, inputs, more?) {
  const clean = await newLake(job);
  await clean.load(inputs, more);
  return clean.hashes();
}

/** Made-up events with the ids from `first` to `last`, each with a tone of its own. Every fourth is a year late. */
export function eventsFrom(first, last, day = '20240301') {
  const ids = Array.from({ length: last - first + 1 }, (_, index) => first + index);
  return events(
    ...ids.map((id) => ({
      GLOBALEVENTID: id,
      SQLDATE: id % 4 ? day : `2023${day.slice(4)}`,
      DATEADDED: `${day}000000`,
      AvgTone: (id % 699) / 7,
    })),
  );
}

export const byName = (...typed) => ({ files: typed.map((name) => ({ typed: name, addresses: [name] })) });

export const eventCount = async ({ table }) =>
  (await table('pairs')).reduce((sum, { events }) => sum + Number(events), 0);

export const [FIRST, SECOND] = ['20240301000000.export.CSV', '20240302000000.export.CSV'];

/** Two slots, and an export that overlaps the first. */
export async function loaded(job = 'country-tone', more?) {
  const lake = await newLake(job);
  const files = [
    lake.write(FIRST, eventsFrom(1, 10)),
    lake.write(SECOND, eventsFrom(11, 20, '20240302')),
    lake.write('export.csv', eventsFrom(7, 10) + eventsFrom(31, 33)),
  ];
  await lake.load(files, more);
  return { ...lake, files };
}

export const sessions = (seed, day) => Buffer.concat([...exportChunks({ seed, rows: 20, day })]);
