import { createHash } from 'node:crypto';
import { type InputFile, keyOf } from '../../contracts/files.ts';
import type { Warning } from '../../contracts/report.ts';
import type { Piece } from '../../contracts/tasks.ts';
import type { Keyspace } from '../state/keyspace.ts';
import type { KnownPath } from '../state/path-index.ts';

/** A run's files with their ledger ids, and what the index of paths must learn of them. */
export type Identified = { pieces: Piece[]; paths: KnownPath[]; warnings: Warning[] };

export type Lookup = { space: Keyspace; isNew: boolean; allowEmpty?: boolean };

const hashOf = (text: string): string => createHash('sha256').update(text).digest('hex').slice(0, 24);

export const pathId = (key: string): string => `p${hashOf(key)}`;

/** What an accumulating dataset knows a file by, unless it has the file already under another path. */
export function ledgerId(file: InputFile): string {
  if (!file.slot) return pathId(keyOf(file));
  return file.isCopy ? `${file.slot.id}~${hashOf(file.address)}` : file.slot.id;
}
