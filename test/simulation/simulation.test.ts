import { beforeAll, describe, expect, it } from 'vitest';
import { addReasons } from '../../lib/contracts/row-counts.ts';
import { playHistories } from './bundle.ts';
import { JOBS } from './scenario.ts';

const seeds = (count) => Array.from({ length: count }, (_, at) => at + 1);

describe('the pipeline under seeded faults', () => {
  let results;
  beforeAll(async () => {
    results = await playHistories(seeds(300));
  }, 600_000);

  it('ends every run, and publishes what a clean run does', () => {
    expect(results).toHaveLength(300);
    expect(results.filter(({ failure }) => failure).map(({ seed, failure }) => [seed, failure.detail])).toEqual([]);

    const counts = {};
    for (const result of results) addReasons(counts, result.counts);
    const met =
      'crashBefore crashAfter throttle lostReply repeatedWrite stall duplicateTask delayedTask partialSend lostTask';
    const answered =
      'deadLetter nudged abandoned retired retriedRuns partialRuns failedRuns publishes forget rebuild drop copy repair';
    expect(Object.keys(counts)).toEqual(expect.arrayContaining(`${met} ${answered}`.split(' ')));
  });

  it('plays the same history for a seed, whatever was played before', async () => {
    const fingerprints = (played) => played.map(({ fingerprint }) => fingerprint);
    const forwards = fingerprints(results.slice(0, 12));
    expect(fingerprints(await playHistories(seeds(12).reverse()))).toEqual(forwards);
    expect(new Set(forwards).size).toBe(12);
  });

  it.each([
    ['commit-check', 'uncommitted'],
    ['conditional-publish', 'older over newer'],
  ])('without the %s is caught publishing %s', async (without, rule) => {
    const isCaught = ({ failure }) => failure?.rule === rule;
    const ofMainJob = seeds(200).map((seed) => seed * JOBS.length);
    expect((await playHistories(ofMainJob, { without, onResult: isCaught })).some(isCaught)).toBe(true);
  });
});
