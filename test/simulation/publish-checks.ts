import { posix } from 'node:path';
import { cleanRun, rowsOfPart } from './clean-run.ts';
import { checksumOf } from './corpus.ts';

/*
 * Checks on every state that a reader of tables/ could have seen. A history's log holds `publish` (a part's new hash,
 * or none), `commit` (a file's checksum in the ledger) and `snapshot` (a run became a dataset's content).
 */

export class Violation extends Error {
  constructor(rule, detail) {
    super(`${rule}: ${detail}`);
    this.rule = rule;
  }
}

const isAtLeast = (age, other) => age.every((count, at) => count >= other[at]);

/**
 * Holds each part to what it can be. `agesOf(path, hash)` gives every age that explains the content: a list of numbers
 * that only grow as results get newer. Without one, the part is half a file, or has rows uncommitted, twice or left out.
 */
class Parts {
  shown = new Map();
  #past = new Map();

  constructor(count) {
    this.count = count;
  }

  publish({ path, hash }, ages) {
    if (ages.length === 0) throw new Violation('uncommitted', `${path} is what no clean run of committed files gives`);
    const past = this.#past.get(path) ?? { hashes: [undefined], ages: [] };
    const newer = ages.filter((age) => past.ages.length === 0 || past.ages.some((before) => isAtLeast(age, before)));
    if (newer.length === 0) {
      // S3 compares content, so it cannot refuse a write whose expected content has gone and come back.
      if (past.hashes.indexOf(past.hashes.at(-1)) === past.hashes.length - 1) {
        throw new Violation('older over newer', path);
      }
      this.count('versionCameBack');
    }
    if (hash !== past.hashes.at(-1)) past.hashes.push(hash);
    this.#past.set(path, { ...past, ages: newer.length > 0 ? newer : ages });
    this.shown.set(path, hash);
    this.count('publishes');
    return newer.length > 0;
  }
}

function combinations([choices, ...rest]) {
  return choices ? combinations(rest).flatMap((tail) => choices.map((choice) => [choice, ...tail])) : [[]];
}

/** An age says for each file how many of its commits have happened. */
export async function checkAccumulating(log, { job, corpus }, count) {
  const files = await Promise.all(
    corpus.files.map(async ({ name, versions }) => ({
      name,
      versions,
      checksums: await Promise.all(versions.map(checksumOf)),
      commits: [-1],
    })),
  );
  const parts = new Parts(count);
  for (const event of log) {
    const file = event.kind === 'commit' && files.find(({ name }) => event.address?.endsWith(`/${name}`));
    const version = file?.checksums?.indexOf(event.checksum);
    if (file && version !== file.commits.at(-1)) file.commits.push(version);
    if (event.kind !== 'publish' || event.path.includes('/coverage/')) continue;

    const ages = [];
    for (const age of combinations(files.map(({ commits }) => [...commits.keys()]))) {
      const mix = files.map(({ commits }, at) => commits[age[at]]);
      if ((await tablesOfMix(job, files, mix)).get(event.path) === event.hash) ages.push(age);
    }
    parts.publish(event, ages);
  }
}

const mixes = new Map();

async function tablesOfMix(job, files, mix) {
  const key = `${job} ${mix}`;
  if (!mixes.has(key)) {
    const present = files.flatMap(({ name, versions }, at) =>
      mix[at] < 0 ? [] : [[`s3://inputs/${name}`, versions[mix[at]]]],
    );
    mixes.set(key, (await cleanRun({ job }, new Map(present))).tables);
  }
  return mixes.get(key);
}

/** An age is a run's sequence number. `runs` have the `tables` of a clean run of the files that they loaded. */
export function checkSnapshots(log, runs, { job }, count) {
  const parts = new Parts(count);
  // An urgent job's first run publishes as it goes.
  const committed = new Set(job === 'tsunami-alert' ? [1] : []);
  const late = new Set();
  for (const event of log) {
    if (event.kind === 'snapshot') committed.add(event.sequence);
    if (event.kind !== 'publish') continue;
    const { path, hash } = event;
    const explains = ({ sequence, tables }) => committed.has(sequence) && (!hash || tables.get(path) === hash);
    const ages = runs.filter(explains).map(({ sequence }) => [sequence]);
    const isNew = !parts.shown.get(path);
    const isInOrder = parts.publish(event, ages);

    // A write to a name that nothing has cannot be refused, however late it lands. Its writer then takes it back.
    const isLate = !isInOrder || (isNew && ages.some(([sequence]) => sequence < Math.max(...committed)));
    if (isLate) late.add(path);
    else late.delete(path);
    const siblings = [...parts.shown].filter(([other, shown]) => shown && posix.dirname(other) === posix.dirname(path));
    if (!repeatsRows(siblings)) continue;
    if (repeatsRows(siblings.filter(([other]) => !late.has(other))))
      throw new Violation('row twice', posix.dirname(path));
    if (isLate) count('latePartRepeatedRows');
  }
}

function repeatsRows(parts) {
  const rows = parts.flatMap(([, hash]) => rowsOfPart.get(hash));
  return new Set(rows).size < rows.length;
}
