import { isManifestField } from './json-manifest.ts';

const LINES_JUDGED = 50;

/** Whether these first lines of a file are JSON Lines, some of them perhaps broken, and not one JSON document. */
export function isJsonLines(lines: readonly string[]): boolean {
  const objects = lines.slice(0, LINES_JUDGED).map(objectIn);
  const [first] = objects;
  if (objects.length > 1) return first !== undefined || objects.filter(Boolean).length * 2 > objects.length;
  // One object on one line is a record, unless it is an attempt at a manifest.
  const keys = Object.keys(first ?? {});
  const others = keys.filter((key) => !isManifestField(key));
  return others.length > 1 && others.length * 2 >= keys.length && !keys.some((key) => /^(inputs?|options)$/.test(key));
}

/** An indented object is part of a document, such as one of a manifest's inputs. */
function objectIn(line: string): object | undefined {
  if (!line.startsWith('{')) return undefined;
  try {
    return JSON.parse(line) as object;
  } catch {
    return undefined;
  }
}
