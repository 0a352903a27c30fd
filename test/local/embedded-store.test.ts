import { expect, onTestFinished, test } from 'vitest';
import { openLocal } from '../../lib/local/open-local.ts';
import { scratch } from '../support/cli.ts';
import { everythingIn } from '../support/text-jobs.ts';

test('compacting erases what was removed, and whoever has the store open goes on in the new file', async () => {
  const lake = scratch();
  const [one, other] = [openLocal(lake), openLocal(lake)];
  onTestFinished(async () => void (await Promise.all([one.store.close(), other.store.close()])));
  const item = (sk, text) => ({ pk: 'notes', sk, text });
  await one.state.put([item('a', 'a private value'), item('b', 'kept')]);
  await other.state.remove([item('a')]);
  expect(everythingIn(lake)).toContain('a private value');

  await one.store.compact();
  expect(everythingIn(lake)).not.toContain('a private value');
  await other.state.put([item('c', 'written later')]);
  for (const { state } of [one, other])
    expect(await state.query('notes')).toEqual([item('b', 'kept'), item('c', 'written later')]);
});
