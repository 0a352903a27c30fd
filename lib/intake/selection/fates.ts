import { compareText, groupBy } from '../../contracts/grouping.ts';
import type { PassedOver, Warning } from '../../contracts/report.ts';
import type { Clutter } from './clutter.ts';

export type Reason =
  | Clutter
  | 'lake'
  | 'not_for_job'
  | 'other_days'
  | 'other_feed'
  | 'not_data'
  | 'unsupported_format'
  | 'copy'
  | 'damaged_copy'
  | 'backup';

export type SelectionNotes = { passedOver: PassedOver; warnings: Warning[] };

const NAMES_KEPT = 10;
const WARNINGS_OF_A_KIND = 50;

/** Records why each file that a run found is not read, and the warnings about its choice of files. */
export class Fates {
  readonly #reasons = new Map<string, Reason>();
  readonly #warnings = new Map<string, Warning>();
  readonly #earlier: SelectionNotes[] = [];

  /** A file that several inputs hold keeps the reason that was found last. */
  passOver(address: string, reason: Reason): void {
    this.#reasons.set(address, reason);
  }

  /** `message` continues a sentence that starts with the file's address. */
  warn(kind: string, file: string, message: string): void {
    this.#warnings.set(`${kind} ${file}`, { kind, file, message: `${file} ${message}` });
  }

  isWarnedOf(file: string): boolean {
    return [...this.#warnings.values()].some((warning) => warning.file === file);
  }

  /** Adds the results of an earlier search, which `--stack` makes before it uploads local files. */
  include(accounts: SelectionNotes): void {
    this.#earlier.push(accounts);
  }

  /**
   * The counts and warnings for the report. A file that is in `read` is not counted, even if another input passed it
   * over.
   */
  accounts(read: readonly { address: string }[]): SelectionNotes {
    if (this.#reasons.size > 0) for (const { address } of read) this.#reasons.delete(address);
    const passedOver = new Map<string, PassedOver[string]>();
    const add = (reason: string, count: number, files: readonly string[]) => {
      const group = passedOver.get(reason) ?? { count: 0, files: [] };
      passedOver.set(reason, group);
      group.count += count;
      group.files.push(...files);
    };
    for (const [address, reason] of this.#reasons) add(reason, 1, [address]);
    for (const [reason, { count, files }] of this.#earlier.flatMap((one) => Object.entries(one.passedOver))) {
      add(reason, count, files);
    }
    for (const group of passedOver.values()) group.files = group.files.sort(compareText).slice(0, NAMES_KEPT);
    const warnings = [...this.#warnings.values(), ...this.#earlier.flatMap((one) => one.warnings)];
    return {
      passedOver: Object.fromEntries([...passedOver].sort(([a], [b]) => compareText(a, b))),
      warnings: firstOfEachKind(warnings),
    };
  }
}

function firstOfEachKind(warnings: Warning[]): Warning[] {
  warnings.sort((a, b) => compareText(a.kind, b.kind) || compareText(a.file, b.file));
  return [...groupBy(warnings, ({ kind }) => kind).values()].flatMap((all) => {
    const [last, ...more] = all.slice(WARNINGS_OF_A_KIND - 1);
    if (!last || more.length === 0) return all;
    const message = `${last.message} There are ${more.length} more such files.`;
    return [...all.slice(0, WARNINGS_OF_A_KIND - 1), { ...last, message }];
  });
}

const COMMENT = '# fanlake accounts: ';

/** A comment line for an uploaded list, which passes these results on to the run that reads it. */
export function commentOf(accounts: SelectionNotes): string {
  return COMMENT + JSON.stringify(accounts);
}

export function notesInComment(line: string): SelectionNotes | undefined {
  if (!line.startsWith(COMMENT)) return undefined;
  try {
    const { passedOver, warnings } = JSON.parse(line.slice(COMMENT.length)) as SelectionNotes;
    return {
      passedOver: Object.fromEntries(
        Object.entries(passedOver).map(([reason, { count, files }]) => [
          reason,
          { count: Number(count), files: files.map(String) },
        ]),
      ),
      warnings: warnings.map(({ kind, file, message }) => ({
        kind: `${kind}`,
        file: `${file}`,
        message: `${message}`,
      })),
    };
  } catch {
    return undefined;
  }
}
