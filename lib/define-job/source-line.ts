import { fileURLToPath } from 'node:url';

/** A place in a module: its path, and a line from 1. */
export type SourceLine = { file: string; line: string };

const FRAME = /^(?:\s+at (?:async )?(?:.*? \()?)?((?:file:\/\/|\/|[A-Za-z]:\\).*?):(\d+)(?::\d+\)?)?$/gm;

/** The places in files that an error's stack names, innermost first. */
export function linesIn(error: unknown): SourceLine[] {
  const frames = error instanceof Error ? [...(error.stack ?? '').matchAll(FRAME)] : [];
  return frames.map(([, file = '', line = '']) => ({
    file: file.startsWith('file:') ? fileURLToPath(file) : file,
    line,
  }));
}

/** `job.mjs:12`, where `error` last passed through the module `file`. */
export function lineOf(error: unknown, file: string | undefined): string | undefined {
  const found = linesIn(error).find((frame) => frame.file === file);
  return found && shownLine(found);
}

export function shownLine({ file, line }: SourceLine): string {
  return `${file.split(/[\\/]/).at(-1)}:${line}`;
}
