import { createInterface } from 'node:readline/promises';
import { RunError, UsageError } from '../contracts/errors.ts';

/** Says what is about to be removed. Throws unless `yes` is set, or the user agrees on a terminal. */
export async function confirm(what: string, yes = false): Promise<void> {
  console.error(what);
  if (yes) return;
  if (!process.stdin.isTTY) throw new UsageError('Nothing was changed. Add --yes to go ahead.');
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  const answer = await terminal.question('Go ahead? [y/N] ').catch(() => '');
  terminal.close();
  if (!/^y(es)?$/i.test(answer.trim())) throw new RunError('Nothing was changed.');
}
