import { describe, expect, it } from 'vitest';
import { addReasons } from '../../lib/contracts/row-counts.ts';
import { playHistories } from './bundle.ts';

const seeds = (count) => Array.from({ length: count }, (_, at) => at + 1);

describe('the pipeline under seeded faults', () => {
  it('ends every run, and publishes what a clean run does', async () => {
    const results = await playHistories(seeds(300), { threads: 2 });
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
    const fingerprints = async (order) => (await playHistories(order)).map(({ fingerprint }) => fingerprint);
    const forwards = await fingerprints(seeds(12));
    expect(await fingerprints(seeds(12).reverse())).toEqual(forwards);
    expect(new Set(forwards).size).toBe(12);
  });

  it.each([
    ['commit-check', 'uncommitted'],
    ['conditional-publish', 'older over newer'],
  ])('without the %s is caught publishing %s', async (without, rule) => {
    const isCaught = ({ failure }) => failure?.rule === rule;
    expect((await playHistories(seeds(1000), { without, onResult: isCaught })).some(isCaught)).toBe(true);
  });
});
