const COPY = '(?:copy|kopie|copie|copia|cópia|kopia|kopi|копия|コピー|副本|복사본|backup)';

/** What browsers, file managers, editors and compressors add to a name. These are removed until none is left. */
const ADDITIONS: readonly RegExp[] = [
  /\.(?:zip|gz|gzip|csv|tsv|tab|txt|dat|json|jsonl|ndjson|bak|backup|orig|old)$|~$/,
  /(?<=\.(?:csv|tsv|txt|log|json|jsonl|zip|gz))\.\d{1,3}$/,
  / ?[([]\d{1,3}[)\]]$/,
  new RegExp(`(?:[ _.-]+|の)${COPY}(?:[ _-]?\\d{1,3})?$`),
  new RegExp(` ?\\([^()]*${COPY}[^()]*\\)$`),
  new RegExp(`^${COPY}(?: \\(\\d+\\))?[ _](?:of|von|de|di|van|av)[ _]`),
];

/** What is left of a base name without its ending and the marks of a copy: `x` of `Copy of X (2).csv.gz`. */
export function stemOf(name: string): string {
  let stem = name.normalize('NFC').toLowerCase();
  for (let before = ''; stem !== before; ) {
    before = stem;
    // A mark may also stand before an ending that is not in the list: `x (1).log`.
    const [, start = stem, ending = ''] = /^(.+)(\.[a-z]{1,6})$/s.exec(stem) ?? [];
    const shorter = withoutAddition(stem);
    stem = shorter === stem ? withoutAddition(start) + ending : shorter;
  }
  return stem;
}

/** Whether two base names are the same, or one is how a copy of the other would be named. */
export function isCopyName(name: string, other: string): boolean {
  return stemOf(name) === stemOf(other);
}

function withoutAddition(name: string): string {
  const addition = ADDITIONS.find((pattern) => pattern.test(name));
  return (addition && name.replace(addition, '')) || name;
}

/** The warning for a copy that lies in an unrelated folder, and so may be a file in its own right. */
export function takenForCopy(original: string): string {
  return `has the name and the bytes of ${original}, and was taken for its copy. To count both, rename it.`;
}
