/** What the jobs that read GDELT are written with. The package exports it as `gdelt`. */
export { distinctItems, distinctParts, titleOf } from '../gdelt/article-cells.ts';
export { EVENT, eventFields, language, MENTION, mentionFields, real, text, whole } from '../gdelt/fields.ts';
export { anyOf, countriesOf, listOf, settingsOf } from '../gdelt/filters.ts';
export { gdeltJob } from '../gdelt/job.ts';
export { readColumns, reading } from '../gdelt/read.ts';
export { columnsOf, optional, storeRows } from '../gdelt/row-tables.ts';
