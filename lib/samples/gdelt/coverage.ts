import { inflateRawSync } from 'node:zlib';
import type { Sample, Sampler } from '../../contracts/sample.ts';
import { zipOf } from '../../formats/packing/zip-writer.ts';
import { EVENT_COLUMNS } from '../../gdelt/columns.ts';
import { syntheticEventFeed } from './feed.ts';

/** A made-up article, and the events that have it as their source. */
export interface SyntheticArticle {
  url: string;
  source: string;
  /** The 14 digits of its slot. */
  stamp: string;
  tone: number;
  /** Each gives its cell in one of GDELT's columns. */
  events: ((column: string) => string)[];
}

const PLACES = new Map(EVENT_COLUMNS.map((column, place) => [column, place]));
const ZIP_HEADER_BYTES = 30;

/**
 * A file for each file of the demo's events, about the same articles, so that the tables join by id and URL.
 * `ending` is the kind and type in its name, and `linesOf` writes one article.
 * A caller that has the files of events already gives them as `events`.
 */
export function syntheticCoverage(
  ending: string,
  linesOf: (article: SyntheticArticle, index: number) => string,
): (settings: Parameters<Sampler>[0] & { events?: Sample['files'] }) => Sample {
  return (settings) => {
    const files = (settings.events ?? syntheticEventFeed(settings).files).map(({ name, bytes }) => {
      const stamp = name.slice(0, 14);
      const text = articlesIn(unzipped(Buffer.from(bytes)), stamp)
        .map(linesOf)
        .join('');
      return { name: `${stamp}.${ending}.zip`, bytes: zipOf(`${stamp}.${ending}`, Buffer.from(text)) };
    });
    return { files, options: {} };
  };
}

/** The text in a zip from `zipOf`. Its header ends with the lengths of the two fields that come before the data. */
function unzipped(zip: Buffer): string {
  const start = ZIP_HEADER_BYTES + zip.readUInt16LE(ZIP_HEADER_BYTES - 4) + zip.readUInt16LE(ZIP_HEADER_BYTES - 2);
  return inflateRawSync(zip.subarray(start)).toString();
}

function articlesIn(text: string, stamp: string): SyntheticArticle[] {
  const eventsByUrl = new Map<string, SyntheticArticle['events']>();
  for (const line of text.split('\n').filter(Boolean)) {
    const cells = line.split('\t');
    const event = (column: string) => cells[PLACES.get(column) ?? -1] ?? '';
    eventsByUrl.set(event('SOURCEURL'), [...(eventsByUrl.get(event('SOURCEURL')) ?? []), event]);
  }
  return [...eventsByUrl].map(([url, events]) => {
    const tone = events.reduce((sum, event) => sum + Number(event('AvgTone')), 0) / events.length;
    return { url, source: url.split('/')[2] ?? '', stamp, tone, events };
  });
}

/** One made-up article in three is a translation. The same URL always gives the same language. */
export function translationOf(url: string): string {
  const digits = Number(/\d{0,6}$/.exec(url)?.[0]);
  const language = ['fra', 'spa', 'zho'][digits % 9];
  return language ? `srclc:${language};eng:synthetic` : '';
}
