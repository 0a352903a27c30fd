import { createHash } from 'node:crypto';

/** PostgreSQL cuts longer names to this many bytes, in a query too. */
const NAME_BYTES = 63;
const HASH_DIGITS = 8;

/** Every table has columns of these names already. */
export const SYSTEM_COLUMNS = ['tableoid', 'xmin', 'cmin', 'xmax', 'cmax', 'ctid'];

/**
 * Each name as PostgreSQL will have it. A long name is cut as PostgreSQL itself cuts it, so a query can still use the
 * full name. If two names then clash they end in a hash, and a reserved name gets a trailing `_`.
 */
export function postgresNames(names: readonly string[], reserved: readonly string[] = []): string[] {
  const cutNames = names.map((name) => (reserved.includes(name) ? `${name}_` : cut(name, NAME_BYTES)));
  return names.map((name, index) => {
    const short = cutNames[index] ?? name;
    const isShared = cutNames.indexOf(short) !== cutNames.lastIndexOf(short);
    return isShared && short !== name ? hashed(name) : short;
  });
}

function hashed(name: string): string {
  const hash = createHash('sha256').update(name).digest('hex').slice(0, HASH_DIGITS);
  return `${cut(name, NAME_BYTES - HASH_DIGITS - 1)}_${hash}`;
}

function cut(name: string, bytes: number): string {
  return name.slice(0, new TextEncoder().encodeInto(name, new Uint8Array(bytes)).read);
}
