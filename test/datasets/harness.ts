import { loadBuiltInJob } from '../../lib/jobs/registry.ts';
import { openPlace } from '../../lib/place.ts';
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
