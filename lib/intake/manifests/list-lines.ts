import type { ListedInput } from '../../contracts/request.ts';
import { isUrl, resolveAddress } from '../address.ts';

/**
 * What a line looks like: GDELT's `size md5 url` (`listed`), an `address`, a row of data (`record`), or `other`, which
 * could be a folder's name or a stray remark.
 */
export type LineForm = 'listed' | 'address' | 'record' | 'other';

export type ListLine = { input: ListedInput; form: LineForm } | { reason: string };

export const NOT_LISTED = 'is not a size, an MD5 of 32 hex digits and a URL';

const LISTED = /^(\d{1,15})[ \t]+([\da-f]{32})[ \t]+(\S.*)$/i;
const WHOLE_ADDRESS = /^(https?:\/\/\S+|(s3[an]?|file):\/\/[^\t]+)$/i;
const ROOTED = /^(\.{0,2}|~|[a-z]:)[/\\]/i;
const FILE_ENDING = /\.(csv|tsv|tab|txt|log(\.\d+)?|dat|json|zip|gz|lst|list)$/i;

/** A line without its padding, or the quotes that a spreadsheet or "Copy as path" puts round it. Empty for a comment. */
export function tidyLine(line: string): string {
  const text = line.trim();
  if (text.startsWith('#')) return '';
  return text.startsWith('"') && text.indexOf('"', 1) === text.length - 1 ? text.slice(1, -1).trim() : text;
}

export function hasFileEnding(text: string): boolean {
  return FILE_ENDING.test(text);
}

export function formOf(text: string): LineForm {
  if (LISTED.test(text)) return 'listed';
  const separators = text.replace(/\{[^{}/]*\}/g, '').split(/[,;|\t]/, 3).length - 1;
  const rooted = WHOLE_ADDRESS.test(text) || (ROOTED.test(text) && !/\t|.{2}:/.test(text));
  if (rooted && hasFileEnding(text)) return 'address';
  if (separators > 1) return 'record';
  if (rooted) return 'address';
  if (/[\t:]/.test(text)) return 'other';
  return hasFileEnding(text) || (!/[ ,;|]/.test(text) && /\*|[/\\]$/.test(text)) ? 'address' : 'other';
}

/** `text` has been through `tidyLine`, and is not empty. */
export function parseListLine(text: string, manifest: string): ListLine {
  const [, size, md5, place = text] = LISTED.exec(text) ?? [];
  if (md5 === undefined && /\s[a-z\d]+:\/\//i.test(text)) {
    return { reason: NOT_LISTED };
  }
  const address = resolveAddress(place, manifest);
  if (address === undefined || (isUrl(place) && /\s/.test(place))) {
    return { reason: 'is not a path, an s3:// address or an http(s) URL' };
  }
  if (isUrl(address) && address.endsWith('/')) return { reason: 'is a URL with no file name' };
  if (md5 === undefined) return { input: { address }, form: formOf(text) };
  return { input: { address, size: Number(size), md5: md5.toLowerCase() }, form: 'listed' };
}
