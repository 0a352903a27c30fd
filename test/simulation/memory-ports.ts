import { createHash } from 'node:crypto';
import { sourceOfBytes } from '../../lib/contracts/byte-source.ts';
import { FileError } from '../../lib/contracts/errors.ts';

/*
 * The ports in memory, with S3's and DynamoDB's rules. Each port is built on `call(name, subject, effect)`, which
 * performs one request to a server: a simulation delays it, repeats it or makes it fail there. A port call that takes
 * several requests on AWS takes several here, so that it can stop half-way and others can get in between.
 */

const directly = async (_name, _subject, effect) => effect();

/** Small, so that the little data of a test spans several. */
const PAGE = 8;
const BATCH = 10;
const ITEM_BYTES = 400_000;

const inOrder = (a, b) => (a < b ? -1 : a > b ? 1 : 0);
const batchesOf = (values) =>
  Array.from({ length: Math.ceil(values.length / BATCH) }, (_, at) => values.slice(at * BATCH, (at + 1) * BATCH));

export const hashOf = (bytes) => createHash('md5').update(bytes).digest('hex');

/** Each page is read afresh, after the key at which the last one stopped. */
async function readPages(call, name, subject, keys, valueAt, size = PAGE) {
  const values = [];
  for (let after; ; ) {
    const page = await call(name, subject, () => {
      const rest = keys().filter((key) => after === undefined || key > after);
      return rest
        .sort(inOrder)
        .slice(0, size)
        .map((key) => [key, valueAt(key)]);
    });
    values.push(...page.map(([, value]) => value));
    if (page.length < size) return values;
    [after] = page.at(-1);
  }
}

/** A version is the content's hash, as an ETag is, so it comes back when the content does. */
export function memoryLake({ objects = new Map(), call = directly, onChange = (_path) => {} } = {}) {
  const describe = (path) => {
    const object = objects.get(path);
    return object && { path, size: object.bytes.length, version: object.version };
  };
  const store = (path, bytes?) => {
    if (bytes) objects.set(path, { bytes, version: hashOf(bytes) });
    else objects.delete(path);
    onChange(path);
  };
  return {
    addressOf: (path) => `s3://lake/${path}`,
    stat: (path) => call('lake.stat', path, () => describe(path)),
    read: (path, range?) =>
      call('lake.read', path, () => {
        const bytes = objects.get(path)?.bytes;
        return bytes && Buffer.from(bytes.subarray(range?.start, range?.end));
      }),
    list(prefix) {
      const paths = () => [...objects.keys()].filter((path) => path.startsWith(prefix));
      return readPages(call, 'lake.list', prefix, paths, describe);
    },
    write: (path, chunks) => call('lake.write', path, () => store(path, Buffer.concat(chunks))),
    replace: (path, chunks, version) =>
      call('lake.replace', path, () => {
        if (objects.get(path)?.version !== version) return false;
        store(path, chunks && Buffer.concat(chunks));
        return true;
      }),
    async remove(paths) {
      for (const batch of batchesOf(paths)) {
        await call('lake.remove', batch[0], () => {
          for (const path of batch) store(path);
        });
      }
    },
  };
}

/** Nothing is shared with the caller, as nothing is across a network. */
function copyOf(item) {
  if (!item) return undefined;
  const fields = Object.entries(item).filter(([, value]) => value !== undefined);
  const copy = (value) => {
    if (value instanceof Uint8Array) return new Uint8Array(value);
    return typeof value === 'object' ? JSON.parse(JSON.stringify(value)) : value;
  };
  return Object.fromEntries(fields.map(([name, value]) => [name, copy(value)]));
}

function checkSize(item) {
  const size = Object.values(item).reduce(
    (sum, value) => sum + (value?.length ?? JSON.stringify(value ?? '').length),
    0,
  );
  if (size > ITEM_BYTES) throw new RangeError(`The item ${item.pk} has ${size} bytes.`);
}

/** `shuffle` orders the items of a call, since a batch may be applied in part and the rest sent again. */
export function memoryState({
  partitions = new Map(),
  call = directly,
  onChange = (_item) => {},
  shuffle = (items) => items,
} = {}) {
  const find = ({ pk, sk }) => partitions.get(pk)?.get(sk);
  const store = (item) => {
    if (!partitions.has(item.pk)) partitions.set(item.pk, new Map());
    partitions.get(item.pk).set(item.sk, item);
    onChange(item);
  };
  const inBatches = async (name, values, effect) => {
    const results = [];
    for (const batch of batchesOf(values)) results.push(...(await call(name, batch[0].pk, () => batch.map(effect))));
    return results;
  };
  const marksAt = (key) => copyOf(find(key)?.marks) ?? { members: [], counters: {} };
  return {
    get: (keys) => inBatches('state.get', keys, (key) => copyOf(find(key))),
    query(pk) {
      const keys = () => [...(partitions.get(pk)?.keys() ?? [])];
      return readPages(call, 'state.query', pk, keys, (sk) => copyOf(find({ pk, sk })));
    },
    async *scan(prefix) {
      const keys = () => [...partitions.keys()].filter((pk) => pk.startsWith(prefix));
      const itemsOf = (pk) => [...partitions.get(pk).values()].map(copyOf);
      yield* await readPages(call, 'state.scan', prefix, keys, itemsOf);
    },
    async put(items) {
      if (new Set(items.map(({ pk, sk }) => `${pk}\n${sk}`)).size < items.length)
        throw new RangeError('A key is repeated.');
      items.forEach(checkSize);
      await inBatches('state.put', shuffle(items), (item) => store(copyOf(item)));
    },
    putNext(items) {
      items.forEach(checkSize);
      const putOne = (item) => {
        const follows = item.revision === 1 ? !find(item) : find(item)?.revision === item.revision - 1;
        if (follows) store(copyOf(item));
        return follows;
      };
      return Promise.all(items.map((item) => call('state.putNext', `${item.pk} ${item.sk}`, () => putOne(item))));
    },
    async remove(keys) {
      await inBatches('state.remove', shuffle(keys), ({ pk, sk }) => partitions.get(pk)?.delete(sk));
    },
    mark: (key, { members, counters }, expires) =>
      call('state.mark', key.pk, () => {
        const marks = marksAt(key);
        marks.members = [...new Set([...marks.members, ...members])].sort((a, b) => a - b);
        for (const [name, amount] of Object.entries(counters))
          marks.counters[name] = (marks.counters[name] ?? 0) + amount;
        store({ ...key, marks, expires });
        return marksAt(key);
      }),
    marks: (keys) => inBatches('state.marks', keys, marksAt),
  };
}

/** Users' objects in a bucket, as a map from address to bytes. */
export function memorySources(files, call = directly) {
  const describe = (address) => ({ address, size: files.get(address).length, stamp: hashOf(files.get(address)) });
  return {
    find: (address) =>
      call('sources.find', address, () => {
        if (files.has(address)) return { named: true, files: [describe(address)] };
        const folder = address.replace(/\/?$/, '/');
        return { named: false, files: [...files.keys()].filter((key) => key.startsWith(folder)).map(describe) };
      }),
    open: ({ address, stamp }, pinned?) =>
      call('sources.open', address, () => {
        if (!files.has(address)) throw new FileError('does not exist.', { outcome: 'missing' });
        if (pinned && stamp !== describe(address).stamp) throw new FileError('changed while it was being read.');
        return sourceOfBytes(Buffer.from(files.get(address)));
      }),
  };
}
