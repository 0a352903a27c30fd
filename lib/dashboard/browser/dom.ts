export type Child = Node | string | false | undefined | readonly Child[];

/**
 * Creates an element. String children become text and never markup, so all data must enter the page through this
 * function.
 */
export function h<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Record<string, string | undefined> = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) if (value !== undefined) element.setAttribute(name, value);
  element.append(...nodesOf(children));
  return element;
}

export function nodesOf(child: Child): (Node | string)[] {
  if (typeof child === 'string' || child instanceof Node) return [child];
  return child ? child.flatMap(nodesOf) : [];
}

/** `key` lets it keep the focus when its section is drawn again. */
export function button(key: string, label: Child, action: () => void): HTMLButtonElement {
  const element = h('button', { type: 'button', 'data-key': key }, label);
  element.addEventListener('click', action);
  return element;
}

export function embedded<T>(name: string): T {
  return JSON.parse(document.getElementById(`${name}-data`)?.textContent ?? 'null') as T;
}
