-- GDELT's files, with nothing left to detect. Columns that a query does not name are never converted.
CREATE MACRO read_gdelt(kind, layout) AS TABLE FROM read_csv(
  getvariable('input') || '/*.' || kind || '.CSV', columns = layout,
  delim = '\t', quote = '', escape = '', new_line = '\n', header = false, auto_detect = false,
  strict_mode = false, hive_partitioning = false
);

CREATE MACRO events() AS TABLE FROM read_gdelt('export', {
    event_id: 'BIGINT', sql_date: 'INTEGER', c2: 'TEXT', c3: 'TEXT', c4: 'TEXT', c5: 'TEXT', c6: 'TEXT',
    actor1_country: 'TEXT', c8: 'TEXT', c9: 'TEXT', c10: 'TEXT', c11: 'TEXT', actor1_type: 'TEXT', c13: 'TEXT',
    c14: 'TEXT', c15: 'TEXT', c16: 'TEXT', actor2_country: 'TEXT', c18: 'TEXT', c19: 'TEXT', c20: 'TEXT',
    c21: 'TEXT', actor2_type: 'TEXT', c23: 'TEXT', c24: 'TEXT', c25: 'TEXT', event_code: 'TEXT', c27: 'TEXT',
    c28: 'TEXT', quad_class: 'INTEGER', goldstein: 'DOUBLE', c31: 'TEXT', c32: 'TEXT', articles: 'INTEGER',
    tone: 'DOUBLE', c35: 'TEXT', c36: 'TEXT', c37: 'TEXT', actor1_adm1: 'TEXT', c39: 'TEXT', c40: 'TEXT',
    c41: 'TEXT', c42: 'TEXT', c43: 'TEXT', c44: 'TEXT', c45: 'TEXT', c46: 'TEXT', c47: 'TEXT', c48: 'TEXT',
    c49: 'TEXT', c50: 'TEXT', c51: 'TEXT', c52: 'TEXT', action_country: 'TEXT', action_adm1: 'TEXT', c55: 'TEXT',
    action_lat: 'DOUBLE', action_lon: 'DOUBLE', c58: 'TEXT', date_added: 'BIGINT', source_url: 'TEXT'
});

CREATE MACRO day_of(digits) AS make_date(digits // 10000, digits // 100 % 100, digits % 100);
CREATE MACRO time_of(digits) AS
  day_of(digits // 1000000) + make_time(digits // 10000 % 100, digits // 100 % 100, digits % 100);
