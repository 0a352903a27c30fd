import { type InputFile, keyOf } from '../../contracts/files.ts';
import type { BadLine } from '../../contracts/report.ts';
import type { ListedInput } from '../../contracts/request.ts';
import { withoutTokens } from '../../contracts/secrets.ts';
import { lines } from '../../formats/text/lines.ts';
import { isUrl, resolveAddress } from '../address.ts';
import { notesInComment, type SelectionNotes } from '../selection/fates.ts';
import { checkCount } from '../selection/selection.ts';
import { within } from '../size-limit.ts';
import { NOT_LISTED, parseListLine, tidyLine } from './list-lines.ts';
import { isNamedAsData } from './recognise.ts';

/** Starts a comment that stands for a number of lines, so that later lines keep their numbers. */
export const GAP = '# lines left out: ';

const BAD_LINES_KEPT = 100;
const TEXT_KEPT = 160;
/** In a list of paths, a single word is taken for a path, and so is text with a slash, such as `My exports/March`. */
const LIKELY_PATH = /^[^\s,;|]+$|^(?=.*[/\\])[^\t:;|]+$/;

/**
 * An input that a list names. If it is `doubtful` and does not exist, it is reported as a bad line and not as a missing
 * file.
 */
export type NamedInput = ListedInput & {
  mayBeManifest: boolean;
  doubtful?: Omit<BadLine, 'reason'>;
  /** The list whose folder it is relative to. */
  relativeTo?: string;
  /** The address to report if it cannot be read, because the line may be an access token and no path. */
  masked?: string;
};

export type BadLines = { badLines: BadLine[]; badLineCount: number };

export type ListContent = BadLines & {
  /** The URLs that the run reads. Of two `size md5 url` lines for one file, the later is a correction. */
  downloads: InputFile[];
  namedInputs: NamedInput[];
  /** What was passed over when `--stack` made this list from a local folder. */
  accounts?: SelectionNotes;
};

export interface ListReading {
  manifest: string;
  download(input: ListedInput): InputFile | undefined;
  /** Any line that does not name a download is a bad one. */
  onlyDownloads?: boolean;
  /** Lets the caller skip a line before it is parsed. */
  skips?(line: string): boolean;
}

/** Streams a list, and holds only the lines that the run needs. */
export async function readList(chunks: AsyncIterable<Uint8Array>, reading: ListReading): Promise<ListContent> {
  const { manifest, download, onlyDownloads, skips } = reading;
  const content: ListContent = { downloads: [], namedInputs: [], badLines: [], badLineCount: 0 };
  const listed = new Map<string, InputFile>();
  let isGdeltList = false;
  let line = 0;
  for await (const batch of lines(within('listBytes', chunks))) {
    for (const raw of batch) {
      if (++line === 1) content.accounts = notesInComment(raw);
      if (raw.startsWith(GAP)) line += Number(raw.slice(GAP.length)) - 1 || 0;
      const text = skips?.(raw) ? '' : tidyLine(raw);
      if (text === '') continue;
      const parsed = parseListLine(text, manifest);
      if ('reason' in parsed) {
        noteBadLine(content, { manifest, line, text, reason: parsed.reason });
        continue;
      }
      const { input, form } = parsed;
      isGdeltList ||= form === 'listed';
      if (isUrl(input.address) && (form === 'listed' || isNamedAsData(input.address))) {
        const file = download(input);
        if (file && form === 'listed') listed.set(file.isCopy ? file.address : keyOf(file), file);
        else if (file) content.downloads.push(file);
      } else if (onlyDownloads) {
        noteBadLine(content, { manifest, line, text, reason: NOT_LISTED });
      } else {
        const doubtful = form === 'record' || form === 'other' ? { manifest, line, text } : undefined;
        const relativeTo = text.endsWith(input.address) ? undefined : manifest;
        content.namedInputs.push({ ...input, mayBeManifest: form !== 'listed', doubtful, relativeTo });
      }
    }
    checkCount(listed.size + content.downloads.length + content.namedInputs.length);
  }
  if (!isGdeltList) for (const input of content.namedInputs) acceptLikelyPath(input, manifest);
  return { ...content, downloads: content.downloads.concat([...listed.values()]) };
}

function acceptLikelyPath(input: NamedInput, manifest: string): void {
  const text = input.doubtful?.text ?? '';
  if (!LIKELY_PATH.test(text)) return;
  input.doubtful = undefined;
  // Words joined by `_`, as in `sales_2024_march_final`, are long but no token.
  const words = text.replace(/_(?!key)/gi, ' ');
  if (withoutTokens(words) !== words) input.masked = resolveAddress(withoutTokens(text), manifest);
}

export function noteBadLine(notes: BadLines, bad: BadLine): void {
  notes.badLineCount++;
  if (notes.badLines.length >= BAD_LINES_KEPT) return;
  // A stray line may hold an access token. In one that starts with a size, a word of an MD5's length is left to be seen.
  const masked = bad.text.replace(/\w{36,}/g, '…');
  const text = (/^\d+\s/.test(masked) ? masked : withoutTokens(masked)).slice(0, TEXT_KEPT);
  notes.badLines.push({ ...bad, text: Buffer.from(text).toString() });
}

export function addBadLines(notes: BadLines, more: BadLines): void {
  notes.badLines.push(...more.badLines.slice(0, BAD_LINES_KEPT - notes.badLines.length));
  notes.badLineCount += more.badLineCount;
}
