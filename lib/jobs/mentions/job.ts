import { rows } from '../../api.ts';
import { columnsOf, gdeltJob, language, MENTION, optional, storeRows, text, whole } from '../../gdelt/api.ts';

export const FIELDS = optional({
  event_id: MENTION.id,
  day: { column: 'MentionTimeDate', type: 'dayOfTime', rejects: 'bad_date' },
  mentioned_at: MENTION.mentionedAt,
  event_at: MENTION.eventAddedAt,
  mention_type: whole('MentionType'),
  source: text('MentionSourceName'),
  url: text('MentionIdentifier'),
  sentence: whole('SentenceID'),
  in_raw_text: whole('InRawText'),
  confidence: MENTION.confidence,
  length: MENTION.length,
  tone: { column: 'MentionDocTone', type: 'real', most: 100 },
  language: language('MentionDocTranslationInfo'),
} as const);

const table = rows('mentions', {
  columns: columnsOf(FIELDS),
  partitionBy: { hour: 'mentioned_at' },
  dimensions: [[['url', 'source', 'length', 'tone', 'language']]],
  sortBy: ['event_id'],
  keep: 'most-in-one-file',
  overlapBy: ['event_id', 'mentioned_at'],
});

export const MENTIONS = table.table;

export default gdeltJob({
  name: 'mentions',
  summary: 'every article that reported an event, from GDELT',
  kinds: ['mentions'],
  ...storeRows({
    kind: 'mentions',
    fields: FIELDS,
    table,
    title: 'Mentions in the latest hours that this run changed, by day',
  }),
});
