COPY (
  SELECT sold_at::DATE AS day, shop, count(*) AS orders, sum(quantity * price) AS revenue,
    max(quantity * price) AS largest_order, avg(price) AS avg_price
  FROM read_csv(
    getvariable('input') || '/*', header = true, auto_detect = false,
    columns = { "order": 'BIGINT', sold_at: 'TIMESTAMP', shop: 'TEXT', product: 'TEXT', quantity: 'BIGINT', price: 'DOUBLE' }
  )
  GROUP BY ALL
  ORDER BY day, shop
) TO 'sales.parquet';
