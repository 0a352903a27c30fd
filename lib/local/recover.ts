import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { codeOf } from '../contracts/errors.ts';
import type { Key, Services } from '../contracts/ports.ts';
import { retire } from '../pipeline/recovery/abandon.ts';
import { activeRuns } from '../pipeline/state/active-runs.ts';
import { FORMAT, readRecords } from '../pipeline/state/records.ts';
import { draftFolder } from './embedded-store.ts';

/** Process ids come round again, which `born` tells where the system has it. */
type Owner = { host: string; pid: number; born?: string };

const INTERRUPTED = 'The command was stopped before its end. Run it again: it goes on where this one stopped.';

const keyOf = (run: string): Key => ({ pk: 'run-owners', sk: run });

/** Says that this process is working on a run, until `disown` or its death. */
export async function own(run: string, { state }: Services): Promise<void> {
  const record: Owner = { host: hostname(), pid: process.pid, born: birthOf(process.pid) };
  await state.put([{ ...keyOf(run), format: FORMAT, record }]);
}

export async function disown(run: string, { state }: Services): Promise<void> {
  if ((await state.get([keyOf(run)]))[0]) await state.remove([keyOf(run)]);
}

/** A laptop's sweeper: clears away the runs that nobody is working on, and what their processes left half written. */
export async function recover(folder: string, services: Services): Promise<void> {
  for (const active of await activeRuns(services.state)) {
    const [owner] = await readRecords<Owner>(services.state, [keyOf(active.name)]);
    if (owner && isAlive(owner)) continue;
    try {
      await retire(active, INTERRUPTED, services);
    } catch (error) {
      // Another command may have cleared it away under this one.
      if ((await activeRuns(services.state)).some(({ name }) => name === active.name)) throw error;
    }
    await disown(active.name, services);
  }
  const drafts = draftFolder(folder);
  for (const name of existsSync(drafts) ? readdirSync(drafts) : []) {
    if (!isAlive({ host: hostname(), pid: Number.parseInt(name, 10) })) rmSync(join(drafts, name), { force: true });
  }
}

function isAlive({ host, pid, born }: Owner): boolean {
  // LMDB's locks do not reach across machines, so a lake last used elsewhere was moved, and its runs are dead.
  if (host !== hostname()) return false;
  try {
    process.kill(pid, 0);
  } catch (error) {
    if (codeOf(error) !== 'EPERM') return false;
  }
  return born === undefined || born === birthOf(pid);
}

/** Linux alone: the clock tick at which a process started. Nothing for one that has died and awaits its parent. */
function birthOf(pid: number): string | undefined {
  try {
    const stat = readFileSync(`/proc/${pid}/stat`, 'latin1');
    const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
    return fields[0] === 'Z' ? undefined : fields[19];
  } catch {
    return undefined;
  }
}
