import { crc32 } from 'node:zlib';
import type { Key } from '../../contracts/ports.ts';
import { isDay } from '../../formats/text/day.ts';
import type { Keyspace } from './keyspace.ts';

/**
 * Each day's partials are spread over this many keys. A DynamoDB partition key takes only 1,000 writes a second, and a
 * backfill writes one day at a time.
 */
const SHARDS = 4;
const LABEL_LENGTH = 48;
/** A cache of valid partition names. A feed's files keep touching the same few, and checking a day is slow. */
const knownDated = new Set<string>();
const MOST_KNOWN = 10_000;

/** Where a block belongs in its partition: `block` counts a task's emits, and `row` the items of a split block. */
export type Place = { file: string; version: string; block: number; row: number };

/** An accumulating job's partitions are days, or sections of days: `2024-03-01` or `2024-03-01.13`. */
export function isDatedPartition(partition: string): boolean {
  if (knownDated.has(partition)) return true;
  const isDated = isDay(partition.slice(0, 10)) && /^(\.\d{2,4})?$/.test(partition.slice(10));
  if (knownDated.size === MOST_KNOWN) knownDated.clear();
  if (isDated) knownDated.add(partition);
  return isDated;
}

/** A snapshot's rounds may reuse partition names. An accumulating job has round 0 alone. */
const prefixOf = (space: Keyspace, round: number, partition: string): string =>
  `${space.name}#${round > 0 ? `${round}.` : ''}${partition}`;

/** `country-tone#2019-12-01#3` and `FRA>ARG#20191201101500.export#7.k3x9q1#0.41` */
export function partialKey(space: Keyspace, round: number, partition: string, label: string, place: Place): Key {
  const start = label.slice(0, LABEL_LENGTH).replace(/[^ -~]/g, '?');
  return {
    pk: `${prefixOf(space, round, partition)}#${crc32(place.file) % SHARDS}`,
    sk: `${start}#${place.file}#${place.version}#${place.block}.${place.row}`,
  };
}

export function partitionKeys(space: Keyspace, round: number, partition: string): string[] {
  return Array.from({ length: SHARDS }, (_, shard) => `${prefixOf(space, round, partition)}#${shard}`);
}

/** Parses a sort key from the right, since its label is users' text and may hold `#`. */
export function placeOf(sk: string): Place {
  const [file = '', version = '', position = ''] = sk.split('#').slice(-3);
  const [block, row] = position.split('.');
  return { file, version, block: Number(block), row: Number(row) };
}
