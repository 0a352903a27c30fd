/** What the jobs that read GDELT are written with. The package exports it as `gdelt`. */
export { distinctItems, distinctParts, titleOf } from './article-cells.ts';
export { busiestHeadline, noteBusiest } from './busiest.ts';
export type { Country } from './countries.ts';
export {
  type Columns,
  EVENT,
  eventFields,
  type Fields,
  language,
  MENTION,
  mentionFields,
  real,
  text,
  whole,
} from './fields.ts';
export { about, anyOf, countriesOf, listOf, settingsOf } from './filters.ts';
export { placeCodes, spellingOf } from './find-country.ts';
export { gdeltJob } from './job.ts';
export { type ReadSettings, readColumns, reading } from './read.ts';
export { columnsOf, type Filter, optional, storeRows } from './row-tables.ts';
