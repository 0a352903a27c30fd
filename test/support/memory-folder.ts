import { existsSync, mkdtempSync, rmSync, statfsSync } from 'node:fs';
import { join } from 'node:path';

const IN_MEMORY = '/dev/shm';
const ROOM_NEEDED = 2 * 2 ** 30;

/**
 * Keeps the tests' temporary folders in memory where Linux has room, since a small run mostly waits for its commits to
 * reach the disk. Set TMPDIR to test on a file system of your choice.
 */
export default function setup() {
  if (process.env.TMPDIR || !existsSync(IN_MEMORY)) return;
  const { bavail, bsize } = statfsSync(IN_MEMORY);
  if (bavail * bsize < ROOM_NEEDED) return;
  const folder = mkdtempSync(join(IN_MEMORY, 'fanlake-'));
  process.env.TMPDIR = folder;
  return () => rmSync(folder, { recursive: true, force: true });
}
