import { h } from './dom.ts';
import { type Changes, select } from './selection.ts';

export type Choice = readonly [value: string, label: string];

export interface Control {
  key: string;
  label: string;
  value: string;
  /** The choices of a drop-down list. Without them, the control is a date picker from `min` to `max`. */
  choices?: readonly Choice[];
  min?: string;
  max?: string;
  /** What choosing a value does to the selection, if more than to set `key`. */
  changes?(value: string): Changes;
}

type Shown = { control: Control; input: HTMLSelectElement | HTMLInputElement; label: HTMLElement };

/** Brings a row of controls up to date. Those that stay are the same elements, so typing in one is not disturbed. */
export function controlRow(row: HTMLElement): (controls: readonly Control[]) => void {
  const shown = new Map<string, Shown>();
  return (controls) => {
    const labels = controls.map((control) => {
      const entry = shown.get(control.key) ?? create(control);
      shown.set(control.key, entry);
      entry.control = control;
      update(entry);
      return entry.label;
    });
    const isSame = labels.length === row.children.length && labels.every((label, at) => row.children[at] === label);
    if (!isSame) row.replaceChildren(...labels);
  };
}

function create(control: Control): Shown {
  const attributes = { name: control.key, 'data-key': control.key };
  const input = control.choices ? h('select', attributes) : h('input', { ...attributes, type: 'date', required: '' });
  const entry = { control, input, label: h('label', {}, h('span', {}, control.label), input) };
  input.addEventListener('change', () => {
    // A year is typed a digit at a time, and 0002 is not yet a choice.
    if (input instanceof HTMLInputElement && !/^[12]\d{3}-/.test(input.value)) return;
    select(entry.control.changes?.(input.value) ?? { [entry.control.key]: input.value });
  });
  input.addEventListener('blur', () => update(entry));
  return entry;
}

function update({ control, input }: Shown): void {
  if (input instanceof HTMLSelectElement) {
    const choices = control.choices ?? [];
    const isSame =
      choices.length === input.length && choices.every(([value], at) => input.options[at]?.value === value);
    if (!isSame) input.replaceChildren(...choices.map(([value, label]) => h('option', { value }, label)));
  } else {
    if (input.min !== control.min) input.min = control.min ?? '';
    if (input.max !== control.max) input.max = control.max ?? '';
    if (input === document.activeElement) return;
  }
  input.value = control.value;
}
