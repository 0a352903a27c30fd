let entities: typeof import('entities/decode') | undefined;

/** Must come before `titleOf`. Unpacking the table of entities takes a thread 10 ms, which other jobs are spared. */
export async function loadEntities(): Promise<void> {
  entities ??= await import('entities/decode');
}

/** The distinct items of a list in the Global Knowledge Graph, in order and joined by semicolons. */
export function distinctItems(cell: string): string {
  return joinDistinct(cell.split(';'));
}

/** The same for one part of each place: `type#name#country#…`. An item without a type is the rest of a name. */
export function distinctParts(cell: string, part: number): string {
  const places = cell.split(';').filter((place) => /^\s*\d*#/.test(place));
  return joinDistinct(places.map((place) => place.split('#')[part] ?? ''));
}

function joinDistinct(items: readonly string[]): string {
  return [...new Set(items.map((item) => item.trim()).filter(Boolean))].join(';');
}

const [OPENING, CLOSING] = ['<PAGE_TITLE>', '</PAGE_TITLE>'];

/** The cell only looks like XML. It has bare ampersands, so an entity counts only with its semicolon. */
export function titleOf(extras: string): string {
  const start = extras.indexOf(OPENING);
  const end = start < 0 ? -1 : extras.indexOf(CLOSING, start);
  if (!entities) throw new Error('Titles can be read only inside readColumns.');
  return end < 0 ? '' : entities.decodeHTMLStrict(extras.slice(start + OPENING.length, end)).trim();
}
