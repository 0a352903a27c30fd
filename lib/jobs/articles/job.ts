import { rows } from '../../api.ts';
import {
  about,
  anyOf,
  columnsOf,
  countriesOf,
  distinctItems,
  distinctParts,
  type Filter,
  gdeltJob,
  language,
  listOf,
  optional,
  placeCodes,
  settingsOf,
  spellingOf,
  storeRows,
  text,
  titleOf,
} from '../../gdelt/api.ts';

const list = (column: string) => ({ column, type: 'list', extract: distinctItems }) as const;
const ofPlaces = (item: number) =>
  ({ column: 'Locations', type: 'list', item, extract: (cell: string) => distinctParts(cell, item) }) as const;

export const FIELDS = {
  record_id: text('GKGRECORDID'),
  day: { column: 'DATE', type: 'dayOfTime', rejects: 'bad_date' },
  seen_at: { column: 'DATE', type: 'time' },
  source: text('SourceCommonName'),
  url: text('DocumentIdentifier'),
  title: { column: 'Extras', type: 'title', extract: titleOf },
  language: language('TranslationInfo'),
  tone: { column: 'V2Tone', type: 'real', item: 1, most: 100 },
  positive: { column: 'V2Tone', type: 'real', item: 2 },
  negative: { column: 'V2Tone', type: 'real', item: 3 },
  words: { column: 'V2Tone', type: 'whole', item: 7 },
  themes: list('Themes'),
  persons: list('Persons'),
  organizations: list('Organizations'),
  places: ofPlaces(1),
  countries: ofPlaces(2),
} as const;

const table = rows('articles', {
  columns: columnsOf(FIELDS),
  partitionBy: { hour: 'seen_at' },
  // In the translated feed, two articles may have one id.
  key: ['record_id', 'url'],
});

export const ARTICLES = table.table;

function listing(column: 'themes' | 'countries', values: readonly string[]): Filter<typeof FIELDS> {
  const isListed = anyOf(values);
  return (articles) => (row) => isListed(articles[column], row);
}

export default gdeltJob({
  name: 'articles',
  summary: "each article's title, tone, themes, people and places, from GDELT's Global Knowledge Graph",
  kinds: ['gkg'],
  flags: [
    { name: 'country', value: 'COUNTRIES', list: true, help: 'keep only the rows about any of these countries' },
    { name: 'theme', value: 'THEMES', list: true, help: 'articles: keep only those with any of these themes' },
  ],
  configure(options) {
    const countries = countriesOf(options);
    const themes = [...new Set(listOf(options, 'theme').map((theme) => theme.toUpperCase()))].sort();
    const wanted = { themes, countries: countries.flatMap(placeCodes) };
    const filtered = (['themes', 'countries'] as const).filter((column) => wanted[column].length > 0);
    return {
      settings: settingsOf({ country: countries.map(spellingOf), theme: themes }),
      ...storeRows({
        kind: 'gkg',
        fields: optional(FIELDS, ['url', ...filtered]),
        table,
        filters: filtered.map((column) => listing(column, wanted[column])),
        title: `Articles${about(countries, themes)} in the latest hours that this run changed, by day`,
      }),
    };
  },
});
