import { defineJob } from 'fanlake';

export default defineJob({
  name: 'daily-deliveries',
  summary: 'parcels for each day and depot, from one file a day',

  // Older files have no column `late`.
  input: { depot: 'text', driver: 'text', parcels: 'int', finished_at: 'timestamp', late: 'text?' },

  // Each run adds its files to the table, which is partitioned by `day`.
  table: 'depots',
  accumulate: 'day',
  groupBy: { day: 'date', depot: 'text' },
  measures: {
    parcels: { of: 'sum', type: 'int' },
    drivers: 'distinct',
    late_rounds: 'count-if',
    last_finish: { of: 'max', type: 'timestamp' },
  },

  map({ depot, driver, parcels, finished_at, late }, { file }) {
    const [day] = file.name.match(/\d{4}-\d\d-\d\d/) ?? [];
    if (!day) throw new Error('its name holds no day');
    return { day, depot, parcels, drivers: driver, late_rounds: late === 'yes', last_finish: finished_at };
  },
});
