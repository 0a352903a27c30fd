import { defineJob } from 'fanlake';

const WITHOUT_QUERY: RegExp = /^[^?#]*/;

export default defineJob({
  name: 'clean-clicks',
  summary: 'one row for each click in a JSON Lines log',

  // A dot reaches into an object.
  input: { id: 'text', at: 'timestamp', url: 'text', 'user.id': 'text', 'user.agent': 'text?' },

  // A click that was sent twice keeps its later row.
  table: 'clicks',
  columns: { id: 'text', at: 'timestamp', user_id: 'text', page: 'text' },
  key: ['id'],

  map(row, { skip, reject }) {
    if (row.id === null) return reject('no_id', 'The click has no id. Give it one.');
    if (row['user.agent']?.includes('bot')) return skip('bot');
    return { id: row.id, at: row.at, user_id: row['user.id'], page: row.url?.match(WITHOUT_QUERY)?.[0] ?? null };
  },
});
