import { messageOf, UsageError } from '../contracts/errors.ts';
import type { ListedInput, RunRequest } from '../contracts/request.ts';
import { resolveAddress } from './address.ts';

/** Fields that hold one text. They may also stand among the options, as on a command line they do. */
export const SETTINGS = ['job', 'name', 'from', 'to', 'format', 'source', 'feed', 'layout'] as const;

const FIELDS: readonly string[] = [...SETTINGS, 'inputs', 'options', 'synthetic'];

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

function requestOf(fields: Fields, manifest: string): RunRequest {
  const unknown = Object.keys(fields).find((field) => !FIELDS.includes(field));
  if (unknown !== undefined) {
    throw new UsageError(
      `has an unknown field ${quoted(unknown)}. The fields are ${FIELDS.join(', ')}; a job's own flags go in "options".`,
    );
  }
  const options = optionsOf(fields.options ?? {});
  const request: Fields = {};
  for (const name of SETTINGS) {
    const value = fields[name] ?? options.get(name);
    if (value === undefined) continue;
    if (typeof value !== 'string' && typeof value !== 'number') throw wrongShape(name, 'text', value);
    if (String(value) !== (options.get(name) ?? String(value))) throw twice(name);
    request[name] = String(value).trim();
    options.delete(name);
  }
  if (options.size > 0) request.options = Object.fromEntries(options);

  const { inputs = null, synthetic = null } = fields;
  if (synthetic !== null && typeof synthetic !== 'boolean') throw wrongShape('synthetic', 'true or false', synthetic);
  if (synthetic !== null) request.synthetic = synthetic;
  if (inputs !== null) request.inputs = [inputs].flat().map((input) => inputOf(input, manifest));
  return request as RunRequest;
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
function flagName(key: string): string {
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
