import type { Identity } from '../contracts/files.ts';
import { isJsonLines } from './manifests/json-lines.ts';

/** Names that are probably not data: markers, editors' files, and the notes that come with a dataset. */
const DOUBTFUL_START = /^(?:[_~]|(?:readme|licen[cs]e|notice|changelog|sources)(?:\.|$))(?!.*\.log\b)/i;
const DOUBTFUL_ENDING =
  /\.(?:md|rst|html?|pdf|docx?|pptx?|xls[xmb]?|od[st]|numbers|png|jpe?g|gif|svg|json|ya?ml|toml|xml|ini|db|parquet|ipynb|py|r|sh|sql|[cm]?[jt]s)$/i;
const BACKUP_ENDING = /\.bak$|~$/i;
/** How many lines of titles may stand above a table. */
const TITLE_LINES = 8;

/**
 * `Recipe.identify` for jobs whose files may have any name. By default a file is read, since leaving data out silently
 * is worse than a stray file that fails. If the name suggests that it is not data, its content decides.
 */
export function identifyText(name: string, named: boolean): Identity | undefined {
  const original = name.replace(BACKUP_ENDING, '');
  const isDoubtful =
    DOUBTFUL_START.test(name) || DOUBTFUL_ENDING.test(original) || (original !== name && !original.includes('.'));
  return isDoubtful && !named ? { byContent } : {};
}

function byContent(lines: readonly string[], peers: readonly (readonly string[])[]): Identity | undefined {
  if (lines.length > 1 && isJsonLines(lines)) return {};
  const theirs = peers.flatMap((peer) => peer.slice(0, TITLE_LINES));
  const resembles = (line: string) => theirs.length === 0 || theirs.some((other) => areAlike(line, other));
  const start = lines.slice(0, 50).join('\n');
  if (isJsonLines(lines) || /^\s*\[\s*\{\s*"/.test(start)) return resembles(start) ? {} : undefined;

  const records = start.replace(/"[^"]*"/g, (cell) => cell.replaceAll('\n', ' ')).split('\n');
  // With no other file to compare with, the table must start on the first line. Otherwise a README that shows a table
  // would count as data.
  const tops = records.slice(0, theirs.length > 0 ? TITLE_LINES : 1);
  return tops.some((line, at) => resembles(line) && isTable(records.slice(at))) ? {} : undefined;
}

/** Most lines have the same number of cells, more than one, and some have digits. */
function isTable(lines: readonly string[]): boolean {
  const widths = lines.map((line) => fieldsOf(line).length);
  const isUsual = (width: number) =>
    width > 1 && widths.filter((other) => other === width).length > Math.max(1, widths.length * 0.6);
  return (
    !/^\s*(?:[[{<|#]|import\s)/.test(lines[0] ?? '') && widths.some(isUsual) && lines.some((line) => /\d/.test(line))
  );
}

/** Two headers that share most names, or two rows with numbers in the same places. */
function areAlike(line: string, other: string): boolean {
  const [fields, others] = [fieldsOf(line), fieldsOf(other)];
  const shared = others.filter((field) => field !== '' && fields.includes(field)).length;
  if (others.length > 1 && shared * 2 > others.length) return true;
  const [pattern, otherPattern] = [fields, others].map((all) => all.map((field) => Number(/\d/.test(field))).join(''));
  return fields.length > 2 && pattern === otherPattern && pattern?.includes('1') === true;
}

/** The keys of JSON, or else the cells between the commonest delimiter. */
function fieldsOf(line: string): string[] {
  const text = line.toLowerCase();
  if (/^\s*[[{]/.test(text)) return [...new Set([...text.matchAll(/"([^"]{1,80})"\s*:/g)].map(([, key = '']) => key))];
  const unquoted = text.replace(/"[^"]*"/g, (cell) => cell.replace(/["\t,;|]/g, ''));
  const splits = ['\t', ';', ',', '|'].map((delimiter) => unquoted.split(delimiter));
  return splits.reduce((most, cells) => (cells.length > most.length ? cells : most)).map((cell) => cell.trim());
}
