import type { InputFile } from '../../contracts/files.ts';
import { compareText } from '../../contracts/grouping.ts';
import type { Services } from '../../contracts/ports.ts';
import type { Piece } from '../../contracts/tasks.ts';
import { type Identified, type Lookup, ledgerId } from './ledger-id.ts';
import { followMoves } from './moves.ts';
import { guardSlots } from './slots.ts';

/** Gives each file its ledger id. A file that the dataset holds already keeps its id, even if it has moved. */
export async function identifyFiles(
  files: readonly InputFile[],
  lookup: Lookup,
  services: Services,
): Promise<Identified> {
  // The files of `fanlake dataset` come with their ids.
  const given = files.filter((file): file is Piece => 'id' in file);
  const pieces = files.flatMap((file) => ('id' in file ? [] : { ...file, id: ledgerId(file) }));
  const found: Identified = { pieces, paths: [], warnings: [] };
  await followMoves(found, lookup, services);
  if (!lookup.isNew && !lookup.allowEmpty) await guardSlots(found, lookup, services);
  return { ...found, pieces: pieces.concat(given).sort((a, b) => compareText(a.id, b.id)) };
}
