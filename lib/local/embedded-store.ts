import { existsSync, mkdirSync, renameSync, rmSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import type { RootDatabase } from 'lmdb';

/** What a lake folder keeps beside its objects. */
export const PRIVATE_FOLDER = '.fanlake';

/** Drafts are named for their process, so that those of a dead one can be told and removed. */
export const draftFolder = (root: string): string => join(root, PRIVATE_FOLDER, 'drafts');

const ITEMS_A_COMMIT = 10_000;
const LAST_KEY = '!compacted';

export type Database = RootDatabase<Record<string, unknown>, string>;

/** On demand, since a command that reads only tables has no use for it. */
export function loadLmdb(): typeof import('lmdb') {
  return createRequire(import.meta.url)('lmdb');
}

/** An LMDB file that every thread and process on a lake shares. It is opened, or created, when first needed. */
export class EmbeddedStore {
  readonly #path: string;
  /** `inodes` are those of the file and its lock, which `compact` replaces. */
  #opened: { database: Database; inodes: string } | undefined;

  constructor(folder: string) {
    this.#path = join(folder, PRIVATE_FOLDER, 'state.mdb');
  }

  /** The latest state, or nothing in a lake that was never written. */
  latest(): Database | undefined {
    const database = this.#opened || existsSync(this.#path) ? this.#current() : undefined;
    database?.resetReadTxn();
    return database;
  }

  /** One transaction. LMDB lets in one writer at a time, and releases its lock if that writer is killed. */
  exclusively<T>(action: (database: Database) => T): T {
    for (let database = this.#opened?.database ?? this.#current(); ; database = this.#current()) {
      // Wrapped, since lmdb gives some return values a meaning of its own.
      const done = database.transactionSync(() => ({
        outcome: this.#isReplaced() ? undefined : { result: action(database) },
      }));
      if (done.outcome) return done.outcome.result;
    }
  }

  /** LMDB keeps what was removed in its free pages. This puts a new file of the present items in the old one's place. */
  async compact(): Promise<void> {
    const draft = join(draftFolder(dirname(dirname(this.#path))), `${process.pid}-store.mdb`);
    const clear = () => {
      for (const file of [draft, lockOf(draft)]) rmSync(file, { force: true });
    };
    clear();
    const fresh = openDatabase(draft);
    try {
      this.exclusively((database) => {
        const entries = database.getRange()[Symbol.iterator]();
        for (let next = entries.next(); !next.done; ) {
          fresh.transactionSync(() => {
            for (let count = 0; !next.done && count < ITEMS_A_COMMIT; count++, next = entries.next()) {
              fresh.putSync(next.value.key, next.value.value);
            }
          });
        }
        // A commit syncs the one before it whole.
        fresh.putSync(LAST_KEY, {});
        fresh.removeSync(LAST_KEY);
        renameSync(draft, this.#path);
        rmSync(lockOf(this.#path), { force: true });
      });
    } finally {
      await Promise.all([fresh.close(), this.close()]);
      clear();
    }
  }

  bytes(): number {
    return statSync(this.#path, { throwIfNoEntry: false })?.size ?? 0;
  }

  async close(): Promise<void> {
    const opened = this.#opened;
    this.#opened = undefined;
    await opened?.database.close();
  }

  #current(): Database {
    while (!this.#opened || this.#isReplaced()) {
      void this.close();
      // Noted before opening, so that a replacement at any moment after this shows.
      const inodes = this.#inodes();
      const database = openDatabase(this.#path);
      this.#opened = { database, inodes: inodes.includes('undefined') ? this.#inodes() : inodes };
    }
    return this.#opened.database;
  }

  #isReplaced(): boolean {
    return this.#opened?.inodes !== this.#inodes();
  }

  #inodes(): string {
    return `${inodeOf(this.#path)} ${inodeOf(lockOf(this.#path))}`;
  }
}

const lockOf = (path: string): string => `${path}-lock`;

const inodeOf = (path: string) => statSync(path, { throwIfNoEntry: false })?.ino;

function openDatabase(path: string): Database {
  mkdirSync(dirname(path), { recursive: true });
  const options = {
    // A power cut may then lose the last transaction, but cannot damage the file.
    noMetaSync: true,
    overlappingSync: false,
    // Each time the map grows, the old one stays resident too. Only Windows would take this much of the disk.
    ...(process.platform !== 'win32' && { mapSize: 2 ** 30 }),
    maxReaders: 1024,
    useRecords: false,
  };
  return loadLmdb().open({ path, ...options });
}
