import type { Cell } from '../contracts/table.ts';

const GAP = '  ';
const MOST_EXACT_DECIMALS = 6;
const ROUNDED_DECIMALS = 4;

/** Line breaks, escape sequences, and the marks that turn the direction of text. */
const CONTROLS = /[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu;
const NAMED_CONTROLS: Record<string, string> = { '\t': '\\t', '\n': '\\n', '\r': '\\r' };
const NO_WIDTH = /[\p{Mn}\p{Me}\p{Cf}]/gu;
const DOUBLE_WIDTH = /[\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\uff01-\uff60\p{Emoji_Presentation}]/gu;

/** Rows under a ruled header, with numbers to the right. The last line has no line break. */
export function textTable(columns: readonly string[], rows: readonly (readonly Cell[])[]): string {
  const laidOut = columns.map((name, index) =>
    layOut(
      name,
      rows.map((row) => row[index] ?? null),
    ),
  );
  return Array.from({ length: rows.length + 2 }, (_, line) =>
    laidOut
      .map((lines) => lines[line])
      .join(GAP)
      .trimEnd(),
  ).join('\n');
}

/** Escapes the control characters that a terminal would act on. */
export function escapeControls(text: string): string {
  return text.replace(
    CONTROLS,
    (control) => NAMED_CONTROLS[control] ?? `\\u${control.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

function layOut(name: string, cells: readonly Cell[]): string[] {
  const numbers = cells.filter((cell) => typeof cell === 'number');
  const spell = spellingOf(numbers);
  const heading = escapeControls(name);
  const texts = cells.map((cell) => (typeof cell === 'number' ? spell(cell) : escapeControls(cell ?? '')));
  const width = texts.reduce((widest, text) => Math.max(widest, widthOf(text)), widthOf(heading));
  return [heading, '─'.repeat(width), ...texts].map((text) => {
    const padding = ' '.repeat(width - widthOf(text));
    return numbers.length > 0 ? padding + text : text + padding;
  });
}

/** One number of decimals for a whole column, so that its points line up. */
function spellingOf(numbers: readonly number[]): (value: number) => string {
  let decimals = 0;
  const isExact = (value: number) => !Number.isFinite(value) || Number(value.toFixed(decimals)) === value;
  while (decimals <= MOST_EXACT_DECIMALS && !numbers.every(isExact)) decimals++;
  if (decimals > MOST_EXACT_DECIMALS) decimals = ROUNDED_DECIMALS;
  return (value) => {
    const text = value.toFixed(decimals);
    return value !== 0 && Number(text) === 0 ? value.toExponential(1) : text;
  };
}

function widthOf(text: string): number {
  return /^[ -~]*$/.test(text) ? text.length : [...text.replace(NO_WIDTH, '').replace(DOUBLE_WIDTH, '..')].length;
}
