const MOST_SUGGESTIONS = 4;

/** Text without what people type differently: case, accents, punctuation, `St.` and `the`. */
export function folded(text: string): string {
  return text
    .normalize('NFD')
    .toLowerCase()
    .replaceAll('&', ' and ')
    .replace(/\bst\b/g, 'saint')
    .replace(/\bthe\b|[^\p{L}\p{N}]/gu, '');
}

/** The few candidates that have a spelling near to what was typed, or holding it, nearest first. */
export function nearest<T>(typed: string, candidates: readonly T[], spellingsOf: (candidate: T) => string[]): T[] {
  const wanted = folded(typed).slice(0, 100);
  const distanceTo = (spelling: string) =>
    wanted.length >= 4 && spelling.includes(wanted) ? 1 : editDistance(wanted, spelling);
  const scored = candidates.map((candidate) => ({
    candidate,
    distance: Math.min(...spellingsOf(candidate).map(folded).map(distanceTo)),
  }));
  const limit = Math.min(Math.max(1, Math.round(wanted.length / 3)), ...scored.map(({ distance }) => distance));
  return scored
    .filter(({ distance }) => distance <= limit)
    .slice(0, MOST_SUGGESTIONS)
    .map(({ candidate }) => candidate);
}

/** `a, b or c` */
export function oneOf(choices: readonly string[]): string {
  return choices.length > 1 ? `${choices.slice(0, -1).join(', ')} or ${choices.at(-1)}` : choices.join('');
}

/** Letters added, dropped, changed or swapped with a neighbour. */
function editDistance(a: string, b: string): number {
  const width = b.length + 1;
  const costs = new Uint16Array((a.length + 1) * width);
  const cost = (row: number, column: number) => costs[row * width + column] ?? 0;
  for (let row = 0; row <= a.length; row++) {
    for (let column = 0; column <= b.length; column++) {
      const isSwap = row > 1 && column > 1 && a[row - 1] === b[column - 2] && a[row - 2] === b[column - 1];
      costs[row * width + column] =
        row === 0 || column === 0
          ? row + column
          : Math.min(
              cost(row - 1, column) + 1,
              cost(row, column - 1) + 1,
              cost(row - 1, column - 1) + (a[row - 1] === b[column - 1] ? 0 : 1),
              isSwap ? cost(row - 2, column - 2) + 1 : Number.POSITIVE_INFINITY,
            );
    }
  }
  return cost(a.length, b.length);
}
