/** What the jobs that read GDELT are written with. The package exports it as `gdelt`. */
export { distinctItems, distinctParts, titleOf } from './article-cells.ts';
export { EVENT, eventFields, language, MENTION, mentionFields, real, text, whole } from './fields.ts';
export { anyOf, countriesOf, listOf, settingsOf } from './filters.ts';
export { gdeltJob } from './job.ts';
export { readColumns, reading } from './read.ts';
export { columnsOf, optional, storeRows } from './row-tables.ts';
