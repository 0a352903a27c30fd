import * as Plot from '@observablehq/plot';
import { type Child, h } from './dom.ts';
import { count } from './wording.ts';

export const COLORS = {
  ink: '#1c2530',
  muted: '#5d6773',
  rule: '#d9dce0',
  land: '#ebebe9',
  paper: '#ffffff',
  blue: '#1d5f94',
  paleBlue: '#a9c6de',
  orange: '#c4571c',
  red: '#b2182b',
  gold: '#e0a106',
};

/** A chart in the page's font. To a screen reader it is one picture, and the table beside it has the numbers. */
export function chart(description: string, options: Plot.PlotOptions): ReturnType<typeof Plot.plot> {
  const plot = Plot.plot({
    style: { fontFamily: 'inherit', fontSize: '12px', overflow: 'visible' },
    ariaLabel: description,
    ...options,
  });
  plot.setAttribute('role', 'img');
  return plot;
}

export function figure(title: Child, note: Child, ...content: Child[]): HTMLElement {
  return h('figure', {}, h('figcaption', {}, h('h3', {}, title), note && h('p', {}, note)), content);
}

/** Side by side on a wide screen, in the proportions of a CSS grid. */
export function columns(template: string, ...children: Child[]): HTMLElement {
  return h('div', { class: 'columns', style: `--template: ${template}` }, children);
}

export function stats(...items: (readonly [value: string, label: string] | false)[]): HTMLElement {
  return h(
    'dl',
    { class: 'stats' },
    items.map((item) => item && h('div', {}, h('dt', {}, item[1]), h('dd', {}, item[0]))),
  );
}

export function message(...text: Child[]): HTMLElement {
  return h('p', { class: 'message' }, text);
}

/** Marks and what they stand for. A mark is a class of the style sheet, or a colour. */
export function legend(...items: (readonly [mark: string, meaning: string] | false)[]): HTMLElement {
  const mark = (look: string) => h('i', look.startsWith('#') ? { style: `background: ${look}` } : { class: look });
  return h(
    'ul',
    { class: 'legend' },
    items.map((item) => item && h('li', {}, mark(item[0]), item[1])),
  );
}

/** The classes of a map's colours, with the limits between them. */
export function ramp(colors: readonly string[], limits: readonly string[]): HTMLElement {
  return h(
    'div',
    { class: 'ramp' },
    colors.map((color, at) => h('span', { style: `border-color: ${color}` }, h('b', {}, limits[at]))),
  );
}

/** The first `textColumns` are set to the left, and the rest are numbers. */
export function table(
  name: string,
  headings: readonly string[],
  rows: readonly (readonly Child[])[],
  textColumns = 1,
): HTMLElement {
  const look = (column: number) => (column < textColumns ? undefined : 'number');
  const head = h(
    'tr',
    {},
    headings.map((heading, column) => h('th', { scope: 'col', class: look(column) }, heading)),
  );
  const body = rows.map((row) =>
    h(
      'tr',
      {},
      row.map((cell, column) => h('td', { class: look(column) }, cell)),
    ),
  );
  // It may scroll, and then a keyboard must be able to reach it.
  const frame = { class: 'table', tabindex: '0', role: 'region', 'aria-label': name };
  return h('div', frame, h('table', {}, h('thead', {}, head), h('tbody', {}, body)));
}

/** Content that is made only when it is opened. */
export function folded(label: string, make: () => Child): HTMLElement {
  const summary = h('summary', { 'data-key': label }, label);
  const details = h('details', {}, summary);
  summary.addEventListener('click', () => details.append(h('div', { class: 'unfolded' }, make())), { once: true });
  return details;
}

export function command(text: string): HTMLElement {
  return h('p', { class: 'command' }, 'On the command line: ', h('code', {}, text));
}

/** A ranking, as a table whose first number has a bar. */
export function barTable(
  name: string,
  headings: readonly string[],
  rows: readonly (readonly [Child, number, ...Child[]])[],
): HTMLElement {
  const most = Math.max(1, ...rows.map(([, value]) => value));
  const bar = (value: number) =>
    h(
      'span',
      { class: 'bar' },
      h('span', {}, h('i', { style: `width: ${(100 * value) / most}%` })),
      h('b', {}, count(value)),
    );
  return table(
    name,
    headings,
    rows.map(([label, value, ...rest]) => [label, bar(value), ...rest]),
  );
}
