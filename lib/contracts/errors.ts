/** Errors are named for what the caller does about them. Any other error is worth another attempt. */

/**
 * Give up on this file: reading it again would end the same way. The message continues a sentence that
 * starts with the file's name, and ends with the way out: `is an HTML page, not a zip. Download it again.`
 */
export class FileError extends Error {
  override readonly name = 'FileError';
  readonly outcome: 'failed' | 'missing';

  constructor(message: string, options: { outcome?: 'failed' | 'missing'; cause?: unknown } = {}) {
    super(message, options);
    this.outcome = options.outcome ?? 'failed';
  }
}

/** Give up on the run or the command: nothing that follows could succeed. Exit code 1. */
export class RunError extends Error {
  override readonly name: string = 'RunError';
}

/** The request itself is wrong, and the message says what to type. Exit code 2. */
export class UsageError extends RunError {
  override readonly name = 'UsageError';
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The `code` of a system error, such as `ENOENT`. */
export function codeOf(error: unknown): unknown {
  return error instanceof Error && 'code' in error ? error.code : undefined;
}
