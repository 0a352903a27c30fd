/**
 * What format 1 stored for `sector-trends`: one file's events or mentions for one day. The first byte says which, and
 * then each row is
 *
 *   integer  the event's id, less that of the row before
 *   for an event:   three bytes (the state's two letters, and the sector's place in SECTORS) and a real, its score
 *   for a mention:  a count, which is its confidence plus one, or zero for none
 */
import { defineTable } from '../../contracts/table.ts';
import { ByteReader } from '../../formats/bytes.ts';
import { dayNumber } from '../../formats/text/day.ts';
import type { Frame } from '../../shapes/frame.ts';
import { RowBuffer } from '../../shapes/row-buffer.ts';

const SECTORS = ['AGR', 'BUS', 'COP', 'DEV', 'EDU', 'ENV', 'GOV', 'HLH', 'MED', 'NGO'];
const OF_EVENTS = 0;
const OF_MENTIONS = 1;

const EVENTS = { event_id: 'int', day: 'date', state: 'text', sector: 'text', goldstein: 'double' } as const;
const MENTIONS = { event_id: 'int', confidence: 'int' } as const;

export function decodeSectorEvents(block: Uint8Array, day: string): Frame | undefined {
  const reader = new ByteReader(block);
  if (reader.byte() !== OF_EVENTS) return undefined;
  const events = new RowBuffer<typeof EVENTS>(defineTable('events', EVENTS).columns);
  const columns = events.columns();
  for (let id = 0; !reader.done; events.length++) {
    id += reader.integer();
    columns.event_id.add(id);
    columns.state.add(reader.raw(2));
    columns.sector.addString(SECTORS[reader.byte()] ?? '');
    columns.goldstein.add(reader.real());
  }
  columns.day.pad(events.length, dayNumber(day));
  return events.frame();
}

export function decodeSectorMentions(block: Uint8Array): Frame | undefined {
  const reader = new ByteReader(block);
  if (reader.byte() !== OF_MENTIONS) return undefined;
  const mentions = new RowBuffer<typeof MENTIONS>(defineTable('mentions', MENTIONS).columns);
  const columns = mentions.columns();
  for (let id = 0; !reader.done; mentions.length++) {
    id += reader.integer();
    columns.event_id.add(id);
    columns.confidence.add((reader.count() || Number.NaN) - 1);
  }
  return mentions.frame();
}
