import { defineJob } from 'fanlake';

export default defineJob({
  name: 'own-job',
  input: { sold_at: 'timestamp', shop: 'text', quantity: 'int', price: 'double' },
  table: 'sales',
  groupBy: { day: 'date', shop: 'text' },
  measures: { orders: 'count', revenue: 'sum', largest_order: 'max', avg_price: 'mean' },
  map: ({ sold_at, shop, quantity, price }) => ({
    day: sold_at,
    shop,
    revenue: quantity * price,
    largest_order: quantity * price,
    avg_price: price,
  }),
});
