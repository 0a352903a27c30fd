import { isDeepStrictEqual } from 'node:util';
import { total } from '../../lib/contracts/row-counts.ts';
import { baseName } from '../../lib/intake/address.ts';
import { cleanRun } from './clean-run.ts';
import { Violation } from './publish-checks.ts';

/** Whether a run left out nothing but the file that is broken on purpose. */
export function isWhole({ report }, { extras }) {
  const isBroken = ({ file, reason }) =>
    extras.some(({ name, broken }) => broken && name === baseName(file)) && /HTML page|rows rejected/.test(reason);
  return report.status !== 'failed' && report.problems.every(isBroken);
}

export function checkReport({ name, report, listed, sequence }) {
  if (!report) throw new Violation('no report', name);
  const { files, rows, problems, status, error } = report;
  const { listed: counted, ...outcomes } = files;
  const facts = {
    'the outcomes add up': counted === total(outcomes),
    'every file is counted': counted === listed || (status === 'failed' && (counted === 0 || sequence === undefined)),
    'the rows add up': rows.read === rows.kept + total(rows.skipped) + total(rows.rejected),
    'each problem is named': problems.length === files.missing + files.failed,
    'the status fits': status === (error ? 'failed' : problems.length > 0 ? 'partial' : 'complete'),
  };
  const [untrue] = Object.entries(facts).find(([, holds]) => !holds) ?? [];
  if (untrue) throw new Violation('wrong report', `not so that ${untrue}: ${JSON.stringify(report)}`);
}

/** A snapshot's run, with the files that it could not load left out. */
export function cleanTwin({ request, problems = [] }, files) {
  const inFolder = [...files].filter(([address]) => address.startsWith(request.inputs[0]));
  return cleanRun(request, new Map(inFolder), problems);
}

/** One clean run of every file as it now is. */
export async function accumulated({ job }, files, formats) {
  const zips = [...files].filter(([address]) => address.endsWith('.zip'));
  const { tables } = await cleanRun(
    { job },
    new Map(zips.map(([address, bytes]) => [`s3://inputs/${baseName(address)}`, bytes])),
  );
  return inFormats(tables, formats);
}

/** One clean run of the last request for each day, or for the whole dataset. */
export async function lastSnapshots(runs, files) {
  const inOrder = runs.toSorted((a, b) => a.sequence - b.sequence);
  const tables = [];
  for (const { request, report } of new Map(inOrder.map((run) => [run.request.options.day, run])).values()) {
    const clean = await cleanTwin({ request }, files);
    if (!isDeepStrictEqual(report.rows, clean.report.rows))
      throw new Violation('wrong report', `the rows of ${report.run}`);
    tables.push(...inFormats(clean.tables, request.format === 'both' ? ['csv', 'parquet'] : [request.format]));
  }
  return new Map(tables);
}

function inFormats(tables, formats) {
  return new Map([...tables].filter(([path]) => formats.some((format) => path.endsWith(format))));
}

export function checkTables(found, wanted) {
  if (wanted.size === 0) throw new Error('The clean run published nothing.');
  const differing = [...new Set([...found.keys(), ...wanted.keys()])].filter(
    (path) => found.get(path) !== wanted.get(path),
  );
  const describe = (path) => `${path} is ${!found.has(path) ? 'absent' : wanted.has(path) ? 'different' : 'extra'}`;
  if (differing.length > 0) throw new Violation('wrong tables', differing.map(describe).join(', '));
}
