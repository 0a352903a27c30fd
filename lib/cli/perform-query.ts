import { text as readText } from 'node:stream/consumers';
import type { PlaceOptions } from '../place.ts';
import type { StreamedAnswer } from '../query/answer.ts';
import { answerArticles } from '../query/articles.ts';
import type { Caveats } from '../query/caveats.ts';
import { type Database, withDatabase } from '../query/database.ts';
import { answerEvents } from '../query/events.ts';
import { answerSectors } from '../query/sectors.ts';
import { answerShifts } from '../query/shifts.ts';
import type { SqlOptions } from '../query/sql.ts';
import { answerStories } from '../query/stories.ts';
import { answerTone } from '../query/tone.ts';
import { announceFetch } from './announce-fetch.ts';
import { type OutputFlags, printResult } from './print-result.ts';
import { ARTICLES, EVENTS, layoutOf, type Presentation, SECTORS, SHIFTS, STORIES, TONE } from './query-layouts.ts';

function printer<Options extends PlaceOptions>(
  answerOf: (database: Database, options: Options) => Promise<StreamedAnswer & Caveats>,
  presentation: Presentation,
): (flags: Options & OutputFlags) => Promise<void> {
  return (flags) =>
    withDatabase({ ...flags, onFetch: announceFetch }, async (database) => {
      const answer = await answerOf(database, flags);
      await printResult(answer, flags, layoutOf(presentation, answer, flags));
    });
}

export const printTone = printer(answerTone, TONE);
export const printShifts = printer(answerShifts, SHIFTS);
export const printStories = printer(answerStories, STORIES);
export const printEvents = printer(answerEvents, EVENTS);
export const printArticles = printer(answerArticles, ARTICLES);
export const printSectors = printer(answerSectors, SECTORS);

export async function printSql(statement: string, flags: SqlOptions & OutputFlags): Promise<void> {
  // It knows every job's tables, which the other queries need not load.
  const { answerSql } = await import('../query/sql.ts');
  const text = statement === '-' ? await readText(process.stdin) : statement;
  await withDatabase({ ...flags, onFetch: announceFetch }, async (database) =>
    printResult(await answerSql(database, text, flags), flags),
  );
}
