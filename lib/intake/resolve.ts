import pMap from 'p-map';
import { FileError, RunError, UsageError } from '../contracts/errors.ts';
import type { Services, SourceFile } from '../contracts/ports.ts';
import { MAIN_JOB, type RunRequest } from '../contracts/request.ts';
import { spanOf } from '../formats/text/day.ts';
import { isUrl } from './address.ts';
import { textOf } from './content.ts';
import { LOOKUPS_AT_ONCE, lookUp } from './look-up.ts';
import { flagName, parseJsonManifest } from './manifests/json-manifest.ts';
import { isNamedAsData, readUnpacked } from './manifests/recognise.ts';
import { collectWithin } from './size-limit.ts';

/** How many manifests may stand one inside another. */
export const MOST_NESTED = 5;

const CHOICES = {
  format: ['parquet', 'csv', 'both'],
  feed: ['english', 'translation', 'all'],
  layout: ['auto', 'items', 'packed'],
  keepRaw: ['yes', 'no'],
} as const;

/**
 * Checks a request, and merges into it every JSON manifest that it names. The request overrides the manifests among its
 * inputs. `manifest`, the one that started a run on a stack, overrides the request.
 */
export async function resolveRequest(
  request: RunRequest,
  manifest: string | undefined,
  services: Services,
): Promise<RunRequest> {
  const reading = { services, read: new Set<string>(), source: request.source, job: request.job };
  checkRequest(request);
  const resolved =
    manifest === undefined
      ? await foldManifests(request, 0, reading)
      : overlay(request, await foldManifests(await requestIn(manifest, reading), 1, reading));
  checkRequest(resolved);
  return resolved;
}

type Reading = { services: Services; read: Set<string>; source?: string; job?: string };

async function requestIn(manifest: string, reading: Reading): Promise<RunRequest> {
  const found = await lookUp(manifest, reading.services);
  if ('fault' in found) throw new RunError(`The manifest ${manifest} ${found.fault.message}`);
  if ('files' in found || found.kind === 'data') {
    throw new UsageError(
      `${manifest} is not a manifest. A manifest is a JSON object, or has a path, an s3:// address, a URL or "size md5 url" on each line.`,
    );
  }
  return found.kind === 'list' ? { inputs: [manifest] } : readJson(found.file, reading);
}

async function foldManifests(request: RunRequest, depth: number, reading: Reading): Promise<RunRequest> {
  const { inputs = [], source = reading.source, job = reading.job ?? MAIN_JOB } = request;
  const jsonAt = async (input: (typeof inputs)[number]) => {
    if (typeof input !== 'string' || isNamedAsData(input)) return undefined;
    const feed = isUrl(input) ? (await reading.services.loadJob(job)).feed : undefined;
    const found = await lookUp(feed?.locate(input, source) ?? input, reading.services, { namedOnly: true });
    return 'kind' in found && found.kind === 'json' ? found.file : undefined;
  };
  const manifests = await pMap(inputs, jsonAt, { concurrency: LOOKUPS_AT_ONCE });
  if (!manifests.some(Boolean)) return request;

  const inner: RunRequest[] = [];
  for (const file of manifests) {
    if (!file || reading.read.has(file.address)) continue;
    if (depth >= MOST_NESTED) throw nestedTooDeep(file.address);
    inner.push(await foldManifests(await readJson(file, reading), depth + 1, reading));
  }
  const folded = overlay(inner.reduce(overlay, {}), request);
  for (const one of inner) checkAgreement(overlay(one, request), folded);
  const others = inputs.filter((_, index) => !manifests[index]);
  return { ...folded, inputs: others.concat(inner.flatMap((one) => one.inputs ?? [])) };
}

async function readJson(file: SourceFile, { services, read }: Reading): Promise<RunRequest> {
  read.add(file.address);
  try {
    const bytes = await readUnpacked(file, services, (chunks) => collectWithin('jsonManifestBytes', chunks));
    return parseJsonManifest(textOf(bytes), file.address);
  } catch (error) {
    throw error instanceof FileError ? new RunError(`The manifest ${file.address} ${error.message}`) : error;
  }
}

export function nestedTooDeep(manifest: string): UsageError {
  return new UsageError(`The manifest ${manifest} lies inside ${MOST_NESTED} others. Name it in an outer one.`);
}

function overlay(under: RunRequest, over: RunRequest): RunRequest {
  const said = Object.fromEntries(Object.entries(over).filter(([, value]) => value !== undefined));
  const options = under.options && over.options && { options: { ...under.options, ...over.options } };
  return { ...under, ...said, ...options };
}

/** Neither of two manifests side by side overrides the other, so they must agree. */
function checkAgreement({ inputs, options = {}, ...settings }: RunRequest, folded: RunRequest): void {
  const differing = (given: object, taken: object = {}) =>
    Object.entries(given).find(([name, value]) => value !== Reflect.get(taken, name));
  const [name] = differing(settings, folded) ?? differing(options, folded.options) ?? [];
  if (name !== undefined) throw new UsageError(`The manifests disagree on "${name}". Run them one at a time.`);
}

function checkRequest(request: RunRequest): void {
  for (const [name, choices] of Object.entries(CHOICES)) {
    const value: unknown = Reflect.get(request, name);
    if (value === undefined || choices.some((choice) => choice === value)) continue;
    throw new UsageError(
      `--${flagName(name)} cannot be ${JSON.stringify(value)}. Choose one of: ${choices.join(', ')}.`,
    );
  }
  const { first, last } = daysOf(request);
  if (first && last && first > last) {
    throw new UsageError(`--from ${request.from} is after --to ${request.to}. Swap them.`);
  }
  const { source } = request;
  if (source !== undefined && !(isUrl(source) && URL.canParse(source) && !/[?#\s]|\/\/[^/]*@/.test(source))) {
    throw new UsageError(
      '--source needs the http(s) URL of a folder, with no password or query, such as https://example.org/gdeltv2/. Give a folder on a disk or in S3 as an input.',
    );
  }
}

/** The first and last day that a request keeps. Either end may be open. */
export function daysOf({ from, to }: RunRequest): { first?: string; last?: string } {
  const span = (flag: string, period: string | undefined) => {
    const days = period === undefined ? {} : spanOf(period);
    if (days) return days as { first?: string; last?: string };
    throw new UsageError(`--${flag} ${JSON.stringify(period)} is not a day or a month. Write 2019-12-31 or 2019-12.`);
  };
  return { first: span('from', from).first, last: span('to', to).last };
}
