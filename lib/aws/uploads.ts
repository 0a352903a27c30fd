import { Readable } from 'node:stream';
import { HeadObjectCommand, type S3Client } from '@aws-sdk/client-s3';
import { Upload } from '@aws-sdk/lib-storage';
import pMap from 'p-map';
import { copiesOf } from '../contracts/byte-source.ts';
import { FileError, RunError } from '../contracts/errors.ts';
import type { Job, Recipe } from '../contracts/job.ts';
import type { Services, SourceFile } from '../contracts/ports.ts';
import type { RunRequest } from '../contracts/request.ts';
import { lines } from '../formats/text/lines.ts';
import { baseName, isS3, isUrl } from '../intake/address.ts';
import { lookUp } from '../intake/look-up.ts';
import { parseListLine, tidyLine } from '../intake/manifests/list-lines.ts';
import { readUnpacked } from '../intake/manifests/recognise.ts';
import { commentOf } from '../intake/selection/fates.ts';
import { Selection } from '../intake/selection/selection.ts';
import { within } from '../intake/size-limit.ts';

const UPLOADS_AT_ONCE = 8;
/** S3 takes 10,000 parts of at least 5 MiB. */
const partSizeFor = (bytes: number): number => Math.max(5 * 2 ** 20, Math.ceil(bytes / 9_000));

/** `token` is unique to this run. */
type Target = { s3: S3Client; bucket: string; token: string };
type Context = Target & { services: Services; select(): Selection; seen: Set<string>; lists: number };

/** Copies the local files that the job reads to uploads/, and returns inputs that the stack can read. */
export async function uploadInputs(
  { request, recipe, job }: { request: RunRequest; job: Pick<Job, 'name' | 'feed'>; recipe: Recipe },
  target: Target,
  services: Services,
): Promise<RunRequest['inputs']> {
  if (!request.inputs?.length) return undefined;
  const context = {
    ...target,
    services,
    select: () => new Selection(request, recipe, job.feed),
    seen: new Set<string>(),
    lists: 0,
  };
  const standIn = async (input: NonNullable<RunRequest['inputs']>[number]) => {
    if (typeof input === 'string') return (await uploadedAddressOf(input, true, context)) ?? [];
    const address = await uploadedAddressOf(input.address, false, context);
    return address ? { ...input, address } : [];
  };
  const inputs = (await pMap(request.inputs, standIn, { concurrency: UPLOADS_AT_ONCE })).flat();
  // With no inputs left, --from and --to would mean a download.
  if (inputs.length === 0) throw new RunError(`No input holds a file that ${job.name} reads.`);
  return inputs;
}

/** Uploads what is at a local address, and returns its address in S3. Undefined if the job reads nothing there. */
async function uploadedAddressOf(
  address: string,
  mayBeManifest: boolean,
  context: Context,
): Promise<string | undefined> {
  if (isUrl(address) || isS3(address)) return address;
  const { services } = context;
  const selection = context.select();
  const found = await lookUp(address, services, { mayBeManifest });
  if ('fault' in found) {
    if (found.fault.outcome !== 'missing') throw new RunError(`${address} ${found.fault.message}`);
    return absent(address, context);
  }
  if ('files' in found) {
    await selection.addFound(address, found.files, services);
    const { files, ...accounts } = await selection.settle(services);
    const addresses = await pMap(files, (file) => uploadFile(file, context), { concurrency: UPLOADS_AT_ONCE });
    // The list starts with a comment on what was passed over here, so that the run's report can show it.
    const text = `${[commentOf(accounts), ...addresses].join('\n')}\n`;
    return files.length > 0 ? writeList('files.txt', [Buffer.from(text)], context) : undefined;
  }
  if (found.kind === 'list') return uploadList(found.file, context);
  return typeof selection.identify(address, true) === 'string' ? undefined : uploadFile(found.file, context);
}

/**
 * Uploads a list with its paths rewritten. Lines keep their places, so that the report gives the right line numbers.
 */
async function uploadList(list: SourceFile, context: Context): Promise<string | undefined> {
  if (context.seen.has(list.address)) return undefined;
  context.seen.add(list.address);
  let hasLines = false;
  const rewrite = async (line: string) => {
    const parsed = tidyLine(line) === '' ? undefined : parseListLine(tidyLine(line), list.address);
    if (!parsed || 'reason' in parsed) return line;
    const { input, form } = parsed;
    const address = await uploadedAddressOf(input.address, form !== 'listed', context);
    if (!address) return '';
    hasLines = true;
    // A line that is probably not a path stays as it is, so that the stack reports a bad line and not a missing file.
    if ((form === 'record' || form === 'other') && address === absent(input.address, context)) return line;
    return form === 'listed' ? `${input.size} ${input.md5} ${address}` : address;
  };
  const copy: Uint8Array[] = [];
  await readUnpacked(list, context.services, async (chunks) => {
    for await (const batch of lines(within('listBytes', chunks))) {
      copy.push(Buffer.from(`${(await pMap(batch, rewrite, { concurrency: UPLOADS_AT_ONCE })).join('\n')}\n`));
    }
  }).catch((error: unknown) => {
    throw error instanceof FileError ? new RunError(`The list ${list.address} ${error.message}`) : error;
  });
  return hasLines ? writeList(baseName(list.address).replace(/\.(gz|zip)$/i, ''), copy, context) : undefined;
}

async function writeList(name: string, chunks: Uint8Array[], context: Context): Promise<string> {
  const { lake } = context.services;
  const path = `uploads/lists/${context.token}/${context.lists++}/${name}`;
  await lake.write(path, chunks);
  return lake.addressOf(path);
}

/**
 * The key is made from the local path, so that a later run recognises the file, and files keep their names and order.
 */
async function uploadFile(file: SourceFile, context: Context): Promise<string> {
  const { s3, bucket, services } = context;
  const { address, stamp } = file;
  if (!stamp) return absent(address, context);
  const place = { Bucket: bucket, Key: `uploads/files/${keyOf(address)}` };
  const earlier = await s3.send(new HeadObjectCommand(place)).catch(() => undefined);
  try {
    if (earlier?.Metadata?.stamp !== stamp) {
      const source = await services.sources.open(file, true);
      const params = { ...place, Body: Readable.from(copiesOf(source.stream(0, source.size))), Metadata: { stamp } };
      await new Upload({ client: s3, params, partSize: partSizeFor(source.size) }).done();
    }
  } catch (error) {
    throw error instanceof FileError ? new RunError(`${address} ${error.message}`) : error;
  }
  return services.lake.addressOf(place.Key);
}

/**
 * An address at which nothing exists, so that the run reports the file as missing and does not read an earlier upload.
 */
function absent(path: string, { services }: Context): string {
  return services.lake.addressOf(`uploads/absent/${keyOf(path)}`);
}

function keyOf(path: string): string {
  return path
    .replace(/^([a-z]):/i, '$1')
    .replaceAll('\\', '/')
    .replace(/^\/+/, '');
}
