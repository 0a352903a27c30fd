import { withoutTokens } from './secrets.ts';

export type Reasons = Record<string, number>;

/** `read` is `kept` plus all skipped plus all rejected. Repairs are counted beside those. */
export type RowCounts = { read: number; kept: number; skipped: Reasons; rejected: Reasons; repaired: Reasons };

export type RejectedRow = { line: number; reason: string; text: string; cause?: string };

/** A warning about one file. `message` continues a sentence that starts with the file's name. */
export type Doubt = { kind: string; message: string };

const SAMPLES_A_FILE = 3;
const SAMPLE_LENGTH = 160;
const MESSAGE_LENGTH = 500;

/** Where a mapper accounts for each row of one file: kept, skipped (valid, but of no use) or rejected (broken). */
export class RowCounter {
  kept = 0;
  /** Lines read, blank ones and headers too. It turns a piece's line numbers into the file's. */
  lines = 0;
  readonly samples: RejectedRow[] = [];
  readonly doubts: Doubt[] = [];
  readonly #skipped: Reasons = {};
  readonly #rejected: Reasons = {};
  readonly #repaired: Reasons = {};

  skip(reason: string, rows = 1): void {
    addReason(this.#skipped, reason, rows);
  }

  repair(reason: string, rows = 1): void {
    addReason(this.#repaired, reason, rows);
  }

  /**
   * `line` counts from 1. `text` and `cause` are asked for only if the row becomes a sample. `cause` names the column,
   * the value and the way out: `"1,5" in price is not a number. If the comma is a decimal mark, add --decimal comma.`
   */
  reject(reason: string, line: number, text: () => string, cause?: () => string): void {
    addReason(this.#rejected, reason, 1);
    if (this.samples.length >= SAMPLES_A_FILE) return;
    this.samples.push({ line, reason, text: excerpt(text(), SAMPLE_LENGTH), cause: cause && excerpt(cause()) });
  }

  /** Puts a warning in the report. A file keeps the first of each kind. */
  warn(kind: string, message: string): void {
    if (!this.doubts.some((doubt) => doubt.kind === kind)) this.doubts.push({ kind, message: excerpt(message) });
  }

  counts(): RowCounts {
    const read = this.kept + total(this.#skipped) + total(this.#rejected);
    return { read, kept: this.kept, skipped: this.#skipped, rejected: this.#rejected, repaired: this.#repaired };
  }
}

export function noRows(): RowCounts {
  return { read: 0, kept: 0, skipped: {}, rejected: {}, repaired: {} };
}

export function addRows(sum: RowCounts, rows: RowCounts): void {
  sum.read += rows.read;
  sum.kept += rows.kept;
  addReasons(sum.skipped, rows.skipped);
  addReasons(sum.rejected, rows.rejected);
  addReasons(sum.repaired, rows.repaired);
}

export function addReasons(sum: Reasons, reasons: Reasons): void {
  for (const [reason, count] of Object.entries(reasons)) addReason(sum, reason, count);
}

export function total(reasons: Reasons): number {
  return Object.values(reasons).reduce((sum, count) => sum + count, 0);
}

/** Why a file fails whole, if more than half of its rows are rejected. */
export function mostlyRejected(rows: RowCounts, [sample]: readonly RejectedRow[]): string | undefined {
  const rejected = total(rows.rejected);
  if (rejected * 2 <= rows.read) return undefined;
  const causes = Object.entries(rows.rejected).map(([reason, count]) => `${count} ${reason}`);
  const counted = `has ${rejected} of its ${rows.read} rows rejected (${causes.join(', ')})`;
  if (!sample) return `${counted}.`;
  const cause =
    sample.cause ?? `That line is ${JSON.stringify(sample.text)}. Correct such rows, or leave the file out.`;
  return `${counted}, the first at line ${sample.line}. ${cause}`;
}

function addReason(reasons: Reasons, reason: string, count: number): void {
  if (count > 0) reasons[reason] = (reasons[reason] ?? 0) + count;
}

/** The start of text that quotes a user's file, without its tokens. */
export function excerpt(text: string, length = MESSAGE_LENGTH): string {
  // Tokens are hidden before the text is cut, since part of a token may no longer look like one.
  const safe = withoutTokens(text.slice(0, 2 * length));
  const kept = safe.length > length || text.length > 2 * length ? `${safe.slice(0, length)}…` : safe;
  // The round trip replaces half a surrogate pair, which stores refuse.
  return Buffer.from(kept).toString();
}
