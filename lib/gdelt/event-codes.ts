import { EVENT_LABELS, SERIES } from './event-labels.ts';

/** A CAMEO event type. Its code starts with those of its parents: `1411` is a `141`, whose root is `14`. */
export interface EventType {
  code: string;
  root: string;
  label: string;
  /** From -10 (most conflictual) to 10 (most cooperative). */
  goldstein: number;
}

const BY_CODE = new Map<string, EventType>();

for (const entry of EVENT_LABELS.trim().split(/,\s+(?=\d)/)) {
  const [, code = '', label = '', score] = /^(\d+) (.+?)(?: (-?[\d.]+))?$/.exec(entry) ?? [];
  const goldstein = Number(score ?? BY_CODE.get(code.slice(0, -1))?.goldstein);
  const add = (code: string, label: string) => BY_CODE.set(code, { code, root: code.slice(0, 2), label, goldstein });
  const [placeholder = '', series = ''] = /\{(\w+)\}/.exec(label) ?? [];
  for (const [rank, words] of (SERIES[series] ?? ['']).entries())
    add(code + (rank || ''), label.replace(placeholder, words));
  if (code.length === 2) add(`${code}0`, `${label} (general)`);
}

/** In order of code. */
export const EVENT_TYPES: readonly EventType[] = [...BY_CODE.values()];

/** GDELT also has a few codes that are in no table, such as `---`. */
export function eventType(code: string): EventType | undefined {
  return BY_CODE.get(code);
}
