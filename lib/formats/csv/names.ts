/** Signs that change what a name means, as in `odds<2.5`, `price ($)` and `blood A-`. Others only separate words. */
const SYMBOLS = /[\p{S}%‰#&@*]|(?<=\d)[.,](?=\d)|-(?=\d|$)/gu;

/** The name that a column of the user's is published under: `Loyalty Tier` becomes `loyalty_tier`. */
export function columnName(name: string): string {
  const words = name
    .normalize('NFC')
    .toLowerCase()
    .match(/[\p{L}\p{M}\p{N}]+/gu);
  return words?.join('_') ?? '';
}

/** A name's letters and digits, so that `Person Name`, `PERSON_NAME` and `personName` are one. */
export function columnKey(name: string): string {
  return columnName(name).replaceAll('_', '');
}

/** The symbols in a name, which `columnKey` leaves out: `<.` for `odds<2.5`. */
export function symbolsOf(name: string): string {
  return name.replaceAll('`', '').match(SYMBOLS)?.join('') ?? '';
}

type Spelling = { exact: string; key: string; symbols: string };
type Match = (wanted: Spelling, found: Spelling) => boolean;

const spellingOf = (name: string): Spelling => ({
  exact: name.normalize('NFC').trim(),
  key: columnKey(name),
  symbols: symbolsOf(name),
});

/** From the closest to the loosest. Two names that both have symbols must have the same. */
const MATCHES: Match[] = [
  (wanted, found) => wanted.exact === found.exact,
  (wanted, found) => wanted.key === found.key && wanted.symbols === found.symbols,
  (wanted, found) => wanted.key === found.key && wanted.key !== '' && !(wanted.symbols && found.symbols),
];

/**
 * For each of `wanted`, the places of the `names` that match it most closely: none, one, or several if it is ambiguous.
 * A name that one column matches more closely is not offered to another.
 */
export function matchNames(wanted: readonly string[], names: readonly string[]): number[][] {
  const byKey = new Map<string, (Spelling & { place: number })[]>();
  for (const [place, name] of names.entries()) {
    const spelling = { ...spellingOf(name), place };
    const alike = byKey.get(spelling.key);
    if (alike) alike.push(spelling);
    else byKey.set(spelling.key, [spelling]);
  }
  const spellings = wanted.map(spellingOf);
  return MATCHES.reduce(
    (found, matches) => {
      const taken = new Set(found.flat());
      return spellings.map((spelling, at) => {
        if (found[at]?.length) return found[at];
        const free = (byKey.get(spelling.key) ?? []).filter(({ place }) => !taken.has(place));
        return free.filter((name) => matches(spelling, name)).map(({ place }) => place);
      });
    },
    spellings.map((): number[] => []),
  );
}
