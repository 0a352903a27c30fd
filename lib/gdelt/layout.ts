import { ARTICLES, EVENTS, FIRST_EDITION, MENTIONS, type Shape } from './columns.ts';

/** Where the cells of one file are. */
export interface Layout {
  shape: Shape;
  delimiter: string;
  /** Quoted cells spell a quote as `\"`, as Spark does. */
  backslashes?: boolean;
  /** The place in a row of each column that the file has, by GDELT's name for it. */
  places: ReadonlyMap<string, number>;
  /** The numbers of cells that a row may have, the likeliest first. */
  widths: readonly number[];
  /** The header's line, or 0. No line up to it is a row. */
  headerLine: number;
  /** The cells of that header. */
  header?: readonly string[];
  /** Another program wrote this file, as its header, delimiter or numbers show. */
  resaved: boolean;
  /** What that program wrote in place of every empty cell, such as `NA` or `NULL`. */
  nullWords?: ReadonlySet<string>;
}

/** The places of columns that are in GDELT's order, after `skipped` others. */
export function placesInOrder({ columns }: Shape, skipped = 0): Map<string, number> {
  return new Map(columns.map((column, place) => [column, place + skipped]));
}

/** The forms in which GDELT publishes files. */
export const PUBLISHED_LAYOUTS: readonly Layout[] = [EVENTS, FIRST_EDITION, MENTIONS, ARTICLES].flatMap((shape) =>
  shape.widths.map((width) => ({
    shape,
    delimiter: '\t',
    places: placesInOrder(shape),
    widths: [width, ...shape.widths.filter((other) => other !== width)],
    headerLine: 0,
    resaved: false,
  })),
);
