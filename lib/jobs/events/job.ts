import { rows } from '../../api.ts';
import {
  about,
  anyOf,
  type Country,
  columnsOf,
  countriesOf,
  type Fields,
  type Filter,
  gdeltJob,
  listOf,
  optional,
  settingsOf,
  spellingOf,
  storeRows,
} from '../../gdelt/api.ts';
import { decodeEvents } from '../../gdelt/format-1/events.ts';
import { dimensionsAmong, FURTHER, furtherColumns, USUAL } from './columns.ts';

const COUNTRY_COLUMNS = ['actor1_country', 'actor2_country', 'action_country'];

function tableWith(further: Fields) {
  const columns = columnsOf({ ...USUAL, ...further });
  return rows('events', {
    columns,
    dimensions: dimensionsAmong(columns),
    partitionBy: { day: 'day' },
    key: ['event_id'],
    keep: 'once-per-id',
    format1: decodeEvents,
  });
}

export const EVENTS = tableWith({}).table;
export const ALL_EVENTS = tableWith(FURTHER).table;

/** Actors have CAMEO codes and places FIPS codes. */
function involving(countries: readonly Country[]): Filter<typeof USUAL> {
  const isActor = anyOf(countries.flatMap(({ cameo }) => cameo));
  const isPlace = anyOf(countries.flatMap(({ fips }) => fips));
  return (events) => (row) =>
    isActor(events.actor1_country, row) || isActor(events.actor2_country, row) || isPlace(events.action_country, row);
}

export default gdeltJob({
  name: 'events',
  summary: "GDELT's events, cleaned and compacted by day, for any other question",
  kinds: ['export'],
  flags: [
    { name: 'columns', value: 'NAMES', list: true, help: 'events: columns to add to the usual 17, or all' },
    { name: 'country', value: 'COUNTRIES', list: true, help: 'keep only the rows about any of these countries' },
  ],
  configure(options) {
    const further = furtherColumns(listOf(options, 'columns'));
    const added = Object.keys(further);
    const countries = countriesOf(options);
    return {
      settings: settingsOf({
        columns: added.length === Object.keys(FURTHER).length ? ['all'] : added,
        country: countries.map(spellingOf),
      }),
      ...storeRows({
        kind: 'export',
        fields: optional({ ...USUAL, ...further }, countries.length > 0 ? COUNTRY_COLUMNS : []),
        table: tableWith(further),
        filters: countries.length > 0 ? [involving(countries)] : [],
        title: `Events${about(countries)} on the latest days that this run changed`,
        totals: ['articles'],
      }),
    };
  },
});
