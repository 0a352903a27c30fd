COPY (
  SELECT * EXCLUDE (sql_date, c2, c3, c4, added), day_of(sql_date) AS day, time_of(added) AS added_at
  FROM read_gdelt('export', {
    event_id: 'BIGINT', sql_date: 'INTEGER', c2: 'TEXT', c3: 'TEXT', c4: 'TEXT', actor1_code: 'TEXT',
    actor1_name: 'TEXT', actor1_country: 'TEXT', actor1_known_group: 'TEXT', actor1_ethnic: 'TEXT',
    actor1_religion: 'TEXT', actor1_religion2: 'TEXT', actor1_type: 'TEXT', actor1_type2: 'TEXT',
    actor1_type3: 'TEXT', actor2_code: 'TEXT', actor2_name: 'TEXT', actor2_country: 'TEXT',
    actor2_known_group: 'TEXT', actor2_ethnic: 'TEXT', actor2_religion: 'TEXT', actor2_religion2: 'TEXT',
    actor2_type: 'TEXT', actor2_type2: 'TEXT', actor2_type3: 'TEXT', is_root: 'INTEGER', event_code: 'TEXT',
    event_base_code: 'TEXT', event_root_code: 'TEXT', quad_class: 'INTEGER', goldstein: 'DOUBLE',
    mentions: 'INTEGER', sources: 'INTEGER', articles: 'INTEGER', tone: 'DOUBLE', actor1_geo_type: 'INTEGER',
    actor1_geo_name: 'TEXT', actor1_geo_country: 'TEXT', actor1_geo_adm1: 'TEXT', actor1_geo_adm2: 'TEXT',
    actor1_geo_lat: 'DOUBLE', actor1_geo_lon: 'DOUBLE', actor1_geo_feature: 'TEXT', actor2_geo_type: 'INTEGER',
    actor2_geo_name: 'TEXT', actor2_geo_country: 'TEXT', actor2_geo_adm1: 'TEXT', actor2_geo_adm2: 'TEXT',
    actor2_geo_lat: 'DOUBLE', actor2_geo_lon: 'DOUBLE', actor2_geo_feature: 'TEXT', action_type: 'INTEGER',
    action_name: 'TEXT', action_country: 'TEXT', action_adm1: 'TEXT', action_adm2: 'TEXT', action_lat: 'DOUBLE',
    action_lon: 'DOUBLE', action_feature: 'TEXT', added: 'BIGINT', source_url: 'TEXT'
  })
) TO 'events' (FORMAT parquet, PARTITION_BY day, WRITE_PARTITION_COLUMNS);
