import { FileError } from '../contracts/errors.ts';
import type { InputFile } from '../contracts/files.ts';
import type { Services, Web } from '../contracts/ports.ts';
import { orFault } from '../intake/content.ts';
import { rawPathOf, transfer } from '../intake/web/download.ts';

/** What the main thread got for a URL, as plain data for a worker thread. The worker verifies it. */
export type Download = { url: string } & ({ bytes: Uint8Array } | { fault: Pick<FileError, 'message' | 'outcome'> });

/** Fetches a file ahead of its map task, unless the lake has it. */
export async function downloadAhead(file: InputFile, { lake, web }: Services): Promise<Download[]> {
  const path = rawPathOf(file);
  if (file.problem || (path && (await lake.stat(path)))) return [];
  const bytes = await orFault(transfer(file, web));
  if (!(bytes instanceof FileError)) return [{ url: file.address, bytes }];
  const fault = { message: bytes.message, outcome: bytes.outcome };
  return [file.address, file.fallback ?? []].flat().map((url) => ({ url, fault }));
}

/** A web that answers the first request for each of these URLs from memory. */
export function webWith(downloads: readonly Download[], web: Web): Web {
  const unused = new Map(downloads.map((download) => [download.url, download]));
  return {
    ...web,
    async *stream(url) {
      const download = unused.get(url);
      unused.delete(url);
      if (!download) yield* web.stream(url);
      else if ('fault' in download) throw new FileError(download.fault.message, download.fault);
      else yield download.bytes;
    },
  };
}

/** The buffers that can move to another thread uncopied. A small one shares its memory with others. */
export function movableOf(downloads: readonly Download[]): ArrayBuffer[] {
  return downloads.flatMap((one) =>
    'bytes' in one && one.bytes.length === one.bytes.buffer.byteLength ? [one.bytes.buffer as ArrayBuffer] : [],
  );
}
