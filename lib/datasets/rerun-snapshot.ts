import { RunError } from '../contracts/errors.ts';
import type { JobOptions } from '../contracts/job.ts';
import type { Report } from '../contracts/report.ts';
import type { RunRequest } from '../contracts/request.ts';
import { isUrl } from '../intake/address.ts';
import { ifReadable } from '../intake/content.ts';
import type { Snapshot } from './contents.ts';
import type { Site } from './site.ts';

/**
 * Runs snapshots again over the same files, with `flags` overriding their own. No run starts if a file is gone or
 * shorter.
 */
export async function rerunSnapshot(
  name: string,
  snapshots: readonly Snapshot[],
  flags: Pick<RunRequest, 'options' | 'format'>,
  site: Site,
): Promise<Report[]> {
  const requests = snapshots.map(({ request, inputs }): RunRequest => {
    if (!request) throw new RunError(`No report says what ${name} was made from. Run its job again.`);
    const held = inputs?.filter(({ outcome }) => outcome === 'loaded' || outcome === 'empty');
    const options = withFlags(request.options, flags.options);
    return {
      ...request,
      name,
      options,
      format: flags.format ?? request.format,
      inputs: held?.map(({ file }) => ({ address: file })) ?? request.inputs,
    };
  });
  const sizes = new Map(snapshots.flatMap(({ inputs = [] }) => inputs.map(({ file, size }) => [file, size])));
  const lacking: string[] = [];
  for (const input of requests.flatMap(({ inputs = [] }) => inputs)) {
    const address = typeof input === 'string' ? input : input.address;
    if (isUrl(address)) continue;
    const [file] = (await ifReadable(site.services.sources.find(address)))?.files ?? [];
    if (!file) lacking.push(`${address} is no longer there.`);
    else if ((file.size ?? 0) < (sizes.get(address) ?? 0)) lacking.push(`${address} is shorter than it was.`);
  }
  if (lacking.length > 0) throw lackingFilesError(name, lacking);
  const reports: Report[] = [];
  for (const request of requests) reports.push(await site.run(request));
  return reports;
}

/** A flag with no value takes a setting back to its default. */
export function withFlags(options: JobOptions = {}, flags: JobOptions = {}): JobOptions {
  return Object.fromEntries(Object.entries({ ...options, ...flags }).filter(([, value]) => value !== ''));
}

const MOST_NAMED = 50;

export function lackingFilesError(
  name: string,
  reasons: readonly string[],
  advice = `Put them back, or take them out with fanlake dataset forget ${name} FILE.`,
): RunError {
  const more = reasons.length > MOST_NAMED ? [`… and ${reasons.length - MOST_NAMED} more`] : [];
  const lines = [...reasons.slice(0, MOST_NAMED), ...more].map((line) => `  ${line.replace(/\p{Cc}/gu, ' ')}`);
  return new RunError(
    `Some files of ${name} cannot be read again, so its tables stay as they are:\n${lines.join('\n')}\n${advice}`,
  );
}
