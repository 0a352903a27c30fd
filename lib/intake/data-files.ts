import type { Identity } from '../contracts/files.ts';

/** Hidden files, markers such as `_SUCCESS`, editors' locks and backups, and the notes that come with a dataset. */
const BY_NAME = /^(?:[._~]|(?:readme|licen[cs]e|notice|changelog|sources|(?:md5|sha\d+)sums?)(?:\.|$))|~$/i;
const BY_EXTENSION =
  /\.(?:md|rst|html?|pdf|docx?|xlsx?|ods|png|jpe?g|gif|svg|json|ya?ml|xml|ini|db|parquet|ipynb|py|sh|sql|[cm]?[jt]s|md5|sha\d+|crc|bak|tmp)$/i;

/**
 * `Recipe.identify` for text files that may be named anyhow. It passes over only what is plainly something else,
 * because a data file left out in silence is worse than a stray one that fails by name.
 */
export function identifyText(name: string, named: boolean): Identity | undefined {
  return named || !(BY_NAME.test(name) || BY_EXTENSION.test(name)) ? {} : undefined;
}
