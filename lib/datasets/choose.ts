import { UsageError } from '../contracts/errors.ts';
import { baseName } from '../intake/address.ts';

/** A file as the user typed it, with the addresses that this may mean and the ledger ids that its name gives. */
export type TypedFile = { typed: string; addresses: readonly string[]; ids?: readonly string[] };

type Candidate = { id?: string; address?: string };

/**
 * The files that the typed names mean. Each name is tried as an id or address, a folder, a base name, and last a slot's
 * name. A name that matches no file is an error.
 */
export function chooseFiles<T extends Candidate>(
  dataset: string,
  wanted: readonly TypedFile[],
  files: readonly T[],
): Set<T> {
  const chosen = new Set<T>();
  const listThem = `List them with: fanlake dataset files ${dataset}`;
  for (const { typed, addresses, ids = [] } of wanted) {
    const isNamed = ({ address }: Candidate) => address !== undefined && baseName(address) === typed;
    const ways = [
      ({ id, address = '' }: Candidate) => id === typed || address === typed || addresses.includes(address),
      ({ address }: Candidate) => addresses.some((folder) => address?.startsWith(folder.replace(/[/\\]?$/, '/'))),
      isNamed,
      ({ id = '' }: Candidate) => ids.includes(id),
    ];
    const way = ways.find((test) => files.some(test));
    if (!way) throw new UsageError(`The dataset ${dataset} has no file ${typed}. ${listThem}`);
    const found = files.filter(way);
    if (way === isNamed && new Set(found.map(({ address }) => address)).size > 1) {
      throw new UsageError(`${found.length} files of ${dataset} are named ${typed}. Give the path. ${listThem}`);
    }
    for (const file of found) chosen.add(file);
  }
  return chosen;
}
