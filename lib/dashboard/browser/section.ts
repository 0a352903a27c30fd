import type { DatasetSummary } from '../page-data.ts';
import { type Choice, type Control, controlRow } from './controls.ts';
import { type Child, h, nodesOf } from './dom.ts';
import { selected } from './selection.ts';

const GUTTER = 40;
const TWO_COLUMNS_FROM = 760;

export interface Section {
  id: string;
  /** In the page's menu. */
  label: string;
  title: string;
  introduction: Child;
  /** Called again whenever the width, or a part of the selection that it read, changes. */
  draw(view: View): Child;
}

/** What a section sees of the page while it is drawn. */
export interface View {
  width: number;
  /** The width of one of `count` columns, or of the whole on a narrow screen. */
  column(count: number): number;
  read(key: string): string | undefined;
  show(control: Control): void;
}

type Pick = Omit<Control, 'value' | 'choices'> & { choices: readonly Choice[]; fallback?: string };

/** Shows a list, if there is anything to choose, and gives the choice. A URL may hold a value that is not on it. */
export function pick(view: View, { fallback, ...control }: Pick): string {
  const wanted = view.read(control.key);
  const value = control.choices.find(([value]) => value === wanted)?.[0] ?? fallback ?? control.choices[0]?.[0] ?? '';
  if (control.choices.length > 1) view.show({ ...control, value });
  return value;
}

/** Lets the reader choose among a job's datasets. A new choice puts the keys in `resets` back to their defaults. */
export function pickDataset<T extends { dataset: string }>(
  view: View,
  key: string,
  all: readonly T[],
  resets: string[] = [],
): T {
  const choices = all.map(({ dataset }): Choice => [dataset, dataset]);
  const changes = (value: string) => ({
    ...Object.fromEntries(resets.map((reset) => [reset, undefined])),
    [key]: value,
  });
  const name = pick(view, { key, label: 'Dataset', choices, changes });
  return all.find(({ dataset }) => dataset === name) as T;
}

export function syntheticMark(datasets: readonly DatasetSummary[], name: string): Child {
  const isSynthetic = datasets.some((dataset) => dataset.name === name && dataset.synthetic);
  return isSynthetic && h('span', { class: 'synthetic-mark' }, 'Synthetic data');
}

/** For the end of a caption, since a share of a filtered dataset is not one of all the news. */
export function filterText(datasets: readonly DatasetSummary[], name: string): string {
  const filter = datasets.find((dataset) => dataset.name === name)?.filter;
  return filter ? `. Of the rows that were loaded with ${filter}` : '';
}

export function mount(section: Section, parent: HTMLElement): void {
  const controls = h('div', { class: 'controls' });
  const content = h('div', { class: 'content' });
  const heading = h('h2', { id: `${section.id}-title` }, section.title);
  const attributes = { id: section.id, tabindex: '-1', 'aria-labelledby': heading.id };
  const element = h(
    'section',
    attributes,
    heading,
    h('p', { class: 'introduction' }, section.introduction),
    controls,
    content,
  );
  parent.append(element);

  const showControls = controlRow(controls);
  const seen = new Map<string, string | undefined>();
  let width = 0;

  function refresh(): void {
    if (width === content.clientWidth && [...seen].every(([key, value]) => selected(key) === value)) return;
    width = content.clientWidth;
    seen.clear();
    const wanted: Control[] = [];
    const drawn = section.draw({
      width,
      column: (count) => (width < TWO_COLUMNS_FROM ? width : Math.floor((width - GUTTER * (count - 1)) / count)),
      read: (key) => seen.set(key, selected(key)).get(key),
      show: (control) => void wanted.push(control),
    });
    keepingPlace(element, () => {
      showControls(wanted);
      content.replaceChildren(...nodesOf(drawn));
    });
  }

  refresh();
  addEventListener('hashchange', refresh);
  new ResizeObserver(() => requestAnimationFrame(refresh)).observe(content);
}

/** Carries the focus, and which tables were open, over to the elements that replace them. */
function keepingPlace(section: HTMLElement, replace: () => void): void {
  const keyed = () => [...section.querySelectorAll<HTMLElement>('[data-key]')];
  const focused = keyed().find((element) => element === document.activeElement)?.dataset.key;
  const open = keyed().flatMap((element) => (element.matches('details[open] > summary') ? [element.dataset.key] : []));
  replace();
  for (const element of keyed()) if (open.includes(element.dataset.key)) element.click();
  if (focused === undefined) return;
  (keyed().find((element) => element.dataset.key === focused) ?? section).focus({ preventScroll: true });
}
