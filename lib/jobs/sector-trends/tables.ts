import { count, mean, rows, sum, totals } from '../../api.ts';
import { decodeSectorEvents, decodeSectorMentions } from '../../gdelt/format-1/sector-trends.ts';

export const SECTORS = ['AGR', 'BUS', 'COP', 'DEV', 'EDU', 'ENV', 'GOV', 'HLH', 'MED', 'NGO'];

// The two sides of the join. A mention carries the time at which its event was added, so both go to that day.

export const events = rows('events', {
  columns: { event_id: 'int', day: 'date', state: 'text', sector: 'text', goldstein: 'double' },
  partitionBy: { day: 'day' },
  key: ['event_id'],
  keep: 'once-per-id',
  sortBy: [],
  format1: decodeSectorEvents,
});

/** `mentioned_at` and `translated` only tell mentions apart, where two files overlap. */
export const mentions = rows('mentions', {
  columns: { event_id: 'int', day: 'date', confidence: 'int', mentioned_at: 'timestamp', translated: 'int' },
  partitionBy: { day: 'day' },
  keep: 'most-in-one-file',
  overlapBy: ['event_id', 'mentioned_at'],
  format1: decodeSectorMentions,
});

/** Of the events that have a mention. */
export const sectors = totals('sectors', {
  input: { day: 'date', state: 'text', sector: 'text', mentions: 'int', impact: 'double', confidence: 'double' },
  groupBy: ['day', 'state', 'sector'],
  measures: { events: count(), mentions: sum('mentions'), impact: mean('impact'), confidence: mean('confidence') },
});
