import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe } from 'vitest';
import { dynamoState } from '../../lib/aws/dynamo-state.ts';
import { s3Sources } from '../../lib/aws/s3-sources.ts';
import { openLocal } from '../../lib/local/open-local.ts';
import { startStack } from '../../scripts/local-stack/stack.ts';
import { memoryLake, memoryState } from '../simulation/memory-ports.ts';

const PLACES = {
  async 'on a laptop'() {
    const folder = realpathSync(mkdtempSync(join(tmpdir(), 'fanlake-')));
    const { lake, state, sources, store } = openLocal(folder);
    return { lake, state, sources, stop: () => store.close().then(() => rmSync(folder, { recursive: true })) };
  },
  async 'on AWS'() {
    const { lake, clients, template, stop } = await startStack();
    const state = dynamoState(clients.dynamo, template.outputs.StateTable);
    return { lake, state, sources: s3Sources(undefined, clients.s3), stop };
  },
  'in the simulation': async () => ({ lake: memoryLake(), state: memoryState(), stop() {} }),
};

/** Runs the same tests against the adapters of each place. `place` is filled in before the first of them. */
export function describeEverywhere(port, tests) {
  // The simulation's sources have no globs.
  const names = Object.keys(PLACES).filter((name) => port !== 'Sources' || name !== 'in the simulation');
  describe.each(names)(`${port} %s`, (name) => {
    const place = {};
    beforeAll(async () => void Object.assign(place, await PLACES[name]()));
    afterAll(() => place.stop());
    tests(place);
  });
}
