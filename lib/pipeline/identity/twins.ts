import { groupBy } from '../../contracts/grouping.ts';
import type { Warning } from '../../contracts/report.ts';
import { baseName } from '../../intake/address.ts';
import { sequenceOf } from '../state/ledger.ts';
import type { Selection } from '../state/partials.ts';

const MOST_WARNINGS = 20;

/** Warns of each file of this run that has the same bytes as a file from an earlier run, and counts beside it. */
export function twinWarnings({ committed }: Selection, sequence: number): Warning[] {
  const files = [...groupBy(committed, ({ file }) => file).values()].map(([first]) => first);
  const warnings = [...groupBy(files, ({ checksum, file }) => checksum ?? file).values()].flatMap((twins) => {
    const isOfRun = ({ version }: (typeof twins)[number]) => sequenceOf(version) === sequence;
    const earlier = twins.find((twin) => !isOfRun(twin))?.source.address;
    return earlier ? twins.filter(isOfRun).map(({ source }) => twinWarning(source.address, earlier)) : [];
  });
  return warnings.slice(0, MOST_WARNINGS);
}

export function twinWarning(file: string, earlier: string): Warning {
  const message = `${baseName(file)} has the same bytes as ${earlier}, and both count. If they are one file, take one out with fanlake dataset forget.`;
  return { kind: 'same_bytes', file, message };
}
