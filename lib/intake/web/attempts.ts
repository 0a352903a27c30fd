import { codeOf, FileError, messageOf, RunError } from '../../contracts/errors.ts';
import type { Web } from '../../contracts/ports.ts';

export const ATTEMPTS = 5;

/** What arrived is not what was asked for. Unlike other faults of a file, another attempt may mend it. */
export class BadDownload extends FileError {}

/** Retries a read from the web. It gives up on an error that a retry cannot cure, or after `ATTEMPTS` attempts. */
export async function withAttempts<T>(web: Web, read: () => Promise<T>): Promise<T> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await read();
    } catch (error) {
      const lasting = error instanceof RunError || (error instanceof FileError && !(error instanceof BadDownload));
      if (lasting) throw error;
      if (attempt === ATTEMPTS) throw error instanceof FileError ? error : unreachable(error);
    }
    await web.backOff(attempt + 1);
  }
}

function unreachable(cause: unknown): FileError {
  // A failure to reach any of a host's addresses has a code and no message.
  const why = codeOf(cause) === 'ECONNRESET' ? 'the connection broke' : messageOf(cause).trim() || codeOf(cause);
  return new FileError(`could not be downloaded in ${ATTEMPTS} attempts (${why}). Try again later.`, { cause });
}
