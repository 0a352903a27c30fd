import { matchNames } from '../csv/names.ts';

export type JsonObject = Record<string, unknown>;

const SHAPES_REMEMBERED = 1000;
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"?|-?\d[\d.eE+-]*/g;
const STRING_OR_NAN = /"[^"\\]*(?:\\.[^"\\]*)*"?|\bNaN\b/g;

/** The object on a line, if the line is one and nothing else. */
export function objectOn(line: string): JsonObject | undefined {
  try {
    const value: unknown = JSON.parse(line);
    return isObject(value) && !Array.isArray(value) ? value : undefined;
  } catch {
    // Python writes a missing number as NaN, which JSON does not have.
    const mended = withNulls(line);
    return mended === line ? undefined : objectOn(mended);
  }
}

/** The same with numbers as they are written, since `JSON.parse` rounds an id of twenty digits. */
export function withNumbersAsText(line: string): JsonObject | undefined {
  return objectOn(line.replace(STRING_OR_NUMBER, (token) => (token.startsWith('"') ? token : `"${token}"`)));
}

/** Finds `user.id` in an object: under that very key, or else as `id` in `user`. Keys match as column names do. */
export class JsonPath {
  readonly #name: string;
  /** The other names that the job reads, whose keys are not to be taken for this one. */
  readonly #siblings: readonly string[];
  readonly #steps: [JsonPath, JsonPath] | undefined;
  /** For each set of keys that lacks the name as it is spelled, the one that stands for it. */
  readonly #keys = new Map<string, string | undefined>();

  constructor(name: string, all: readonly string[]) {
    this.#name = name;
    this.#siblings = all.filter((other) => other !== name);
    const [, first, rest] = /^([^.]+)\.(.+)$/s.exec(name) ?? [];
    const within = all.flatMap((other) => (other.startsWith(`${first}.`) ? other.slice(`${first}.`.length) : []));
    this.#steps = first && rest ? [new JsonPath(first, []), new JsonPath(rest, within)] : undefined;
  }

  /** Undefined if the object lacks it. */
  valueIn(object: unknown): unknown {
    if (!isObject(object)) return object === null ? null : undefined;
    if (Object.hasOwn(object, this.#name)) return object[this.#name];
    const nested = this.#steps?.[1].valueIn(this.#steps[0].valueIn(object));
    if (nested !== undefined || Array.isArray(object)) return nested;
    const key = this.#looseKey(Object.keys(object));
    return key === undefined ? undefined : object[key];
  }

  #looseKey(keys: readonly string[]): string | undefined {
    const shape = keys.join('\0');
    if (this.#keys.has(shape)) return this.#keys.get(shape);
    const [[place = -1, rival] = []] = matchNames([this.#name, ...this.#siblings], keys);
    const key = rival === undefined ? keys[place] : undefined;
    if (this.#keys.size < SHAPES_REMEMBERED) this.#keys.set(shape, key);
    return key;
  }
}

/** A value as JSON, unless it is nested deeper than the stack allows. */
export function spelled(value: unknown): string | undefined {
  try {
    return JSON.stringify(value);
  } catch {
    return undefined;
  }
}

function withNulls(line: string): string {
  return line.includes('NaN') ? line.replace(STRING_OR_NAN, (token) => (token === 'NaN' ? 'null' : token)) : line;
}

function isObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null;
}
