import type { Progress } from '../pipeline/state/progress.ts';
import { count } from './wording.ts';

const WIDTH = 24;
const CLEAR_LINE = '\r\x1b[K';

/** Draws on stderr, and only if that is a terminal. */
export function progressBar(): { show(progress: Progress): void; clear(): void } | undefined {
  if (!process.stderr.isTTY || process.env.TERM === 'dumb') return undefined;
  const startedAt = Date.now();
  return {
    show(progress) {
      const line = `${progressText(progress)}  ${Math.round((Date.now() - startedAt) / 1000)} s`;
      process.stderr.write(CLEAR_LINE + line.slice(0, (process.stderr.columns || 80) - 1));
    },
    clear: () => void process.stderr.write(CLEAR_LINE),
  };
}

export function progressText({ stage, done, total }: Progress): string {
  if (stage === 'plan') return 'Listing files';
  if (stage === 'ended' || total === 0) return 'Finishing';
  const filled = Math.floor((WIDTH * done) / total);
  const bar = '█'.repeat(filled) + '░'.repeat(WIDTH - filled);
  return `${stage === 'map' ? 'Reading   ' : 'Publishing'} ${bar} ${count(done)} of ${count(total)}`;
}
