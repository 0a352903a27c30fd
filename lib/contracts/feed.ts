import type { Slot } from './files.ts';

/** A source that publishes files at regular times, such as GDELT, and lists them in lines of `size md5 url`. */
export interface Feed {
  /** The folder under `raw/` that keeps its downloads. */
  name: string;
  /** The URL of its folder, where no `--source` is given. */
  source: string;
  /** The first day with files. */
  firstDay: string;
  slotsPerDay: number;
  /** For each choice of `--feed`: the names of the list of all files, and of the list of the newest. */
  lists: Readonly<Record<string, { all: string; latest: string }>>;
  /** Kinds of file that are so big that they are not kept in `raw/` by default. */
  bulkyKinds: readonly string[];

  /** The day and kind that a line of its lists names, if it has the usual form. Quicker than parsing the line. */
  glance(line: string): { day: string; kind: string } | undefined;
  /** When a slot begins, in milliseconds since 1970. */
  timeOf(slot: Slot): number;
  /** Where to fetch one of its URLs, given the user's `--source`. Any other URL is left alone. */
  locate(url: string, source: string | undefined): string;
  /** A second address to try for a URL, in case `--source` is a mirror's root and not the folder of the files. */
  underMirrorRoot(url: string): string | undefined;
}
