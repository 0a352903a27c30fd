import { createHash } from 'node:crypto';
import { type InputFile, keyOf } from '../../contracts/files.ts';
import type { Warning } from '../../contracts/report.ts';
import type { Piece } from '../../contracts/tasks.ts';
import type { Keyspace } from '../state/keyspace.ts';
import type { KnownPath } from '../state/path-index.ts';

/** A run's files with their ledger ids, and the `paths` that are new or changed for the path index. */
export type Identified = { pieces: Piece[]; paths: KnownPath[]; warnings: Warning[] };

export type Lookup = { space: Keyspace; isNew: boolean; allowEmpty?: boolean };

const hashOf = (text: string): string => createHash('sha256').update(text).digest('hex').slice(0, 24);

export const pathId = (key: string): string => `p${hashOf(key)}`;

/** A file's id in an accumulating dataset's ledger, unless the dataset already has the file under another path. */
export function ledgerId(file: InputFile): string {
  if (!file.slot) return pathId(keyOf(file));
  return file.isCopy ? `${file.slot.id}~${hashOf(file.address)}` : file.slot.id;
}
