-- Titles keep their entities, and lists lose their order.
CREATE MACRO distinct_items(items) AS list_distinct(list_filter(items, lambda item: item <> ''));
CREATE MACRO of_places(cell, part) AS
  distinct_items(list_transform(split(cell, ';'), lambda place: split_part(place, '#', part)));

COPY (
  SELECT record_id, seen_at::DATE AS day, seen_at, source, url,
    nullif(regexp_extract(extras, '<PAGE_TITLE>(.*?)</PAGE_TITLE>', 1), '') AS title,
    coalesce(translation[7:9], 'eng') AS language,
    split_part(scores, ',', 1)::DOUBLE AS tone, split_part(scores, ',', 2)::DOUBLE AS positive,
    split_part(scores, ',', 3)::DOUBLE AS negative, split_part(scores, ',', 7)::INTEGER AS words,
    distinct_items(split(themes, ';')) AS themes, distinct_items(split(persons, ';')) AS persons,
    distinct_items(split(organizations, ';')) AS organizations,
    of_places(places, 2) AS places, of_places(places, 3) AS countries
  FROM read_csv(getvariable('input') || '/*.gkg.csv', delim = '\t', quote = '', escape = '', new_line = '\n',
    header = false, auto_detect = false, strict_mode = false, timestampformat = '%Y%m%d%H%M%S', columns = {
    record_id: 'TEXT', seen_at: 'TIMESTAMP', c2: 'TEXT', source: 'TEXT', url: 'TEXT', c5: 'TEXT', c6: 'TEXT',
    themes: 'TEXT', c8: 'TEXT', places: 'TEXT', c10: 'TEXT', persons: 'TEXT', c12: 'TEXT', organizations: 'TEXT',
    c14: 'TEXT', scores: 'TEXT', c16: 'TEXT', c17: 'TEXT', c18: 'TEXT', c19: 'TEXT', c20: 'TEXT', c21: 'TEXT',
    c22: 'TEXT', c23: 'TEXT', c24: 'TEXT', translation: 'TEXT', extras: 'TEXT'
  })
) TO 'articles' (FORMAT parquet, PARTITION_BY day, WRITE_PARTITION_COLUMNS);
