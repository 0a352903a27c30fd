import type { Item, Key, Marks, State } from '../contracts/ports.ts';
import { addReasons } from '../contracts/row-counts.ts';
import { type Database, EmbeddedStore } from './embedded-store.ts';

/** No partition key holds the first, and the second follows it, so that the two bound a partition's items. */
const SEPARATOR = '\x1f';
const PAST_SEPARATOR = '\x20';
const SCAN_PAGE = 1000;
const EXPIRY_INDEX = '!expiry';

const storedKey = ({ pk, sk }: Key): string => pk + SEPARATOR + sk;
const expiryKey = (seconds: number): string => EXPIRY_INDEX + SEPARATOR + String(seconds).padStart(12, '0');

/** `State` in the lake's own folder. Each call is one transaction. */
export function embeddedState(folder: string, store = new EmbeddedStore(folder)): State {
  return {
    async get(keys) {
      const database = store.latest();
      return keys.map((key) => database && read(database, key));
    },
    async query(pk) {
      const range = store.latest()?.getRange({ start: pk + SEPARATOR, end: pk + PAST_SEPARATOR }) ?? [];
      return Array.from(range, ({ key, value }) => itemOf(value, pk, key.slice(pk.length + 1)));
    },
    async *scan(prefix) {
      for (let start = prefix; ; ) {
        const page = [...(store.latest()?.getRange({ start, end: `${prefix}\x7f`, limit: SCAN_PAGE }) ?? [])];
        const last = page.at(-1);
        if (!last) return;
        yield page.map(({ key, value }) => {
          const [pk = '', ...sk] = key.split(SEPARATOR);
          return itemOf(value, pk, sk.join(SEPARATOR));
        });
        start = last.key + SEPARATOR;
      }
    },
    async put(items) {
      store.exclusively((database) => {
        for (const item of items) write(database, item);
      });
    },
    async putNext(items) {
      return store.exclusively((database) =>
        items.map((item) => {
          const stored = read(database, item);
          const isNext = item.revision === 1 ? !stored : stored?.revision === item.revision - 1;
          if (isNext) write(database, item);
          return isNext;
        }),
      );
    },
    async remove(keys) {
      store.exclusively((database) => {
        for (const key of keys) database.removeSync(storedKey(key));
      });
    },
    async mark(key, { members, counters }, expires) {
      return store.exclusively((database) => {
        const marks = marksOf(read(database, key));
        marks.members = [...new Set([...marks.members, ...members])].sort((a, b) => a - b);
        addReasons(marks.counters, counters);
        write(database, { ...key, ...marks, expires });
        return marks;
      });
    },
    async marks(keys) {
      const database = store.latest();
      return keys.map((key) => marksOf(database && read(database, key)));
    },
  };
}

/** What DynamoDB's time to live does. */
export function removeExpired(store: EmbeddedStore, now: number): void {
  const seconds = Math.floor(now / 1000);
  const range = { start: expiryKey(0), end: expiryKey(seconds) };
  const due = [...(store.latest()?.getKeys(range) ?? [])];
  if (due.length === 0) return;
  store.exclusively((database) => {
    for (const entry of due) {
      const key = entry.slice(range.start.length);
      if (Number(database.get(key)?.expires) < seconds) database.removeSync(key);
      database.removeSync(entry);
    }
  });
}

function read(database: Database, key: Key): Item | undefined {
  const fields = database.get(storedKey(key));
  return fields && itemOf(fields, key.pk, key.sk);
}

/** Format 1 stored a record as it is, and never one that is a string. */
function itemOf(fields: Record<string, unknown>, pk: string, sk: string): Item {
  if (typeof fields.record === 'string') fields.record = JSON.parse(fields.record);
  fields.pk = pk;
  fields.sk = sk;
  return fields as Item;
}

function write(database: Database, { pk, sk, ...fields }: Item): void {
  const key = storedKey({ pk, sk });
  // A ledger entry is read once for each of its partitions, and V8 parses JSON far quicker than msgpackr decodes.
  if (fields.record !== undefined) fields.record = JSON.stringify(fields.record);
  database.putSync(key, fields);
  if (fields.expires !== undefined) database.putSync(expiryKey(fields.expires) + key, {});
}

function marksOf(item: Item | undefined): Marks {
  return { members: item?.members ?? [], counters: item?.counters ?? {} } as Marks;
}
