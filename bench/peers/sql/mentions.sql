COPY (
  SELECT event_id, day_of(mentioned // 1000000) AS day, time_of(mentioned) AS mentioned_at, time_of(added) AS event_at,
    mention_type, source, trim(url) AS url, sentence, in_raw_text, confidence, length, tone,
    coalesce(translation[7:9], 'eng') AS language
  FROM read_gdelt('mentions', {
    event_id: 'BIGINT', added: 'BIGINT', mentioned: 'BIGINT', mention_type: 'INTEGER', source: 'TEXT', url: 'TEXT',
    sentence: 'INTEGER', c7: 'TEXT', c8: 'TEXT', c9: 'TEXT', in_raw_text: 'INTEGER', confidence: 'INTEGER',
    length: 'INTEGER', tone: 'DOUBLE', translation: 'TEXT', c15: 'TEXT'
  })
) TO 'mentions' (FORMAT parquet, PARTITION_BY day, WRITE_PARTITION_COLUMNS);
