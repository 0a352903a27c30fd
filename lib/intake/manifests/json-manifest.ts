import { messageOf, UsageError } from '../../contracts/errors.ts';
import type { ListedInput, RunRequest } from '../../contracts/request.ts';
import { resolveAddress } from '../address.ts';

/** The fields whose value is text. They may also be given inside `options`. */
export const SETTINGS = ['job', 'name', 'from', 'to', 'format', 'source', 'feed', 'layout', 'keepRaw'] as const;

const SWITCHES = ['allowEmpty', 'synthetic'] as const;

const FIELDS: readonly string[] = [...SETTINGS, ...SWITCHES, 'inputs', 'options'];

const YES_OR_NO = new Map([
  ['true', 'yes'],
  ['false', 'no'],
]);

type Fields = Record<string, unknown>;

/**
 * The request in a JSON manifest, with full addresses. The values of its settings are checked with the command
 * line's. The shapes are checked by hand, since loading a schema library would double a small run's time.
 */
export function parseJsonManifest(text: string, manifest: string): RunRequest {
  try {
    return requestOf(parseJson(text), manifest);
  } catch (error) {
    throw error instanceof UsageError ? new UsageError(`The manifest ${manifest} ${error.message}`) : error;
  }
}

export function isManifestField(key: string): boolean {
  return FIELDS.includes(key);
}

function parseJson(text: string): Fields {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    throw new UsageError(`is not valid JSON (${messageOf(error).replace(/\s+/g, ' ')}). Correct it and run again.`);
  }
  if (!isObject(value)) throw new UsageError('must be one JSON object, such as { "inputs": ["data/"] }.');
  return value;
}

function requestOf(given: Fields, manifest: string): RunRequest {
  const fields = knownFields(given);
  const options = optionsOf(fields.options ?? {});
  const request: Fields = {};
  const take = (name: string) => {
    const option = options.get(flagName(name));
    const value = fields[name] ?? option;
    if (option !== undefined && String(value) !== option) throw twice(name);
    options.delete(flagName(name));
    return value;
  };
  for (const name of SETTINGS) {
    const value = take(name);
    if (value === undefined) continue;
    const text = name === 'keepRaw' ? (YES_OR_NO.get(String(value)) ?? value) : value;
    if (typeof text !== 'string' && typeof text !== 'number') throw wrongShape(name, 'text', text);
    request[name] = String(text).trim();
  }
  for (const name of SWITCHES) {
    const isOption = fields[name] === undefined;
    const value = take(name);
    if (value === undefined) continue;
    const isSwitch = isOption ? YES_OR_NO.has(String(value)) : typeof value === 'boolean';
    if (!isSwitch) throw wrongShape(name, 'true or false', value);
    request[name] = String(value) === 'true';
  }
  if (options.size > 0) request.options = Object.fromEntries(options);

  const { inputs = null } = fields;
  if (inputs !== null) request.inputs = [inputs].flat().map((input) => inputOf(input, manifest));
  return request as RunRequest;
}

/** A field of two words may be spelled as an option may: `allowEmpty`, `allow_empty` or `allow-empty`. */
function knownFields(given: Fields): Fields {
  const fields: Fields = {};
  for (const [key, value] of Object.entries(given)) {
    const name = FIELDS.find((field) => field === key || (/[-_]/.test(key) && flagName(field) === flagName(key)));
    if (name === undefined) {
      throw new UsageError(
        `has an unknown field ${quoted(key)}. The fields are ${FIELDS.join(', ')}; a job's own flags go in "options".`,
      );
    }
    if (name in fields) throw twice(name);
    fields[name] = value;
  }
  return fields;
}

function optionsOf(given: unknown): Map<string, string> {
  if (!isObject(given)) throw wrongShape('options', 'an object, such as { "radius-km": 300 }', given);
  const options = new Map<string, string>();
  for (const [key, value] of Object.entries(given)) {
    if (value === null) continue;
    const name = flagName(key);
    const parts = [value].flat();
    if (parts.some((part) => typeof part === 'object'))
      throw wrongShape(key, 'text, a number or a list of them', value);
    if (options.has(name)) throw twice(name);
    options.set(name, parts.join(','));
  }
  return options;
}

/** `radiusKm`, `radius_km` and `--radius-km` are all `radius-km`. */
export function flagName(key: string): string {
  return key
    .replace(/^--/, '')
    .replace(/([a-z\d])([A-Z])/g, '$1-$2')
    .replaceAll('_', '-')
    .toLowerCase();
}

function inputOf(input: unknown, manifest: string): string | ListedInput {
  const { address: text, size, md5, ...rest } = isObject(input) ? input : ({ address: input } as Fields);
  const address = typeof text === 'string' ? resolveAddress(text.trim(), manifest) : undefined;
  const sized = size === undefined || (typeof size === 'number' && Number.isSafeInteger(size) && size >= 0);
  const hashed = md5 === undefined || (typeof md5 === 'string' && /^[\da-f]{32}$/i.test(md5));
  if (address === undefined || !sized || !hashed || Object.keys(rest).length > 0) {
    throw wrongShape('inputs', 'paths, s3:// addresses, URLs or objects of "address", "size" and "md5"', input);
  }
  return typeof input === 'string' ? address : { address, size, md5: md5?.toLowerCase() };
}

function isObject(value: unknown): value is Fields {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function wrongShape(field: string, wanted: string, value: unknown): UsageError {
  const found =
    typeof value === 'object' && value !== null
      ? `such ${Array.isArray(value) ? 'a list' : 'an object'}`
      : quoted(value);
  return new UsageError(`needs ${wanted} for ${quoted(field)}, not ${found}.`);
}

function twice(name: string): UsageError {
  return new UsageError(`gives ${quoted(name)} twice. Keep one.`);
}

function quoted(value: unknown): string {
  return JSON.stringify(typeof value === 'string' ? value.slice(0, 80) : value);
}
