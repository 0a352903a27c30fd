COPY (
  SELECT event_id, day_of(sql_date) AS day, time_of(date_added) AS added_at,
    actor1_country, actor2_country, actor1_type, actor2_type, event_code, quad_class, goldstein, articles, tone,
    action_country, action_adm1, action_lat, action_lon, source_url
  FROM events()
) TO 'events' (FORMAT parquet, PARTITION_BY day, WRITE_PARTITION_COLUMNS);
