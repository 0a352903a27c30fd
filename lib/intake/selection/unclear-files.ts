import pMap from 'p-map';
import { FileError } from '../../contracts/errors.ts';
import type { Identity } from '../../contracts/files.ts';
import { compareText } from '../../contracts/grouping.ts';
import type { SourceFile, Sources } from '../../contracts/ports.ts';
import type { Foreign } from '../../formats/packing/signatures.ts';
import { foreignKindOf, headOf, ifReadable, linesOf, orFault } from '../content.ts';
import { LOOKUPS_AT_ONCE } from '../look-up.ts';
import type { Fates } from './fates.ts';

/** These are zips or Office files inside, so their signatures would mislead. */
const DOCUMENT = /\.(?:docx?|pptx?|odt|odp|pages|key|epub|jar|whl|msg|msi|pbix|twbx|kmz|qgz)$/i;
const WORKBOOK = /\.(?:xls[xmb]?|ods|numbers)$/i;
const OTHER_TABLE = /\.(?:parquet|orc|avro|feather|arrow|dta|sav|sas7bdat|rds|rdata|pkl|pickle|h5|duckdb|dbf)$/i;
const PACKED = /\.(?:zip|gz|tgz|tar|bz2|xz|zst|7z|rar|lz4|lzma|z|br|snappy|deflate)$/i;
const PEERS = 4;

/** A file whose name does not show whether it holds data. */
export type UnclearFile = { file: SourceFile; identity: Identity };

/**
 * Decides by their content which of these files to read. The result includes archives and damaged files, so that they
 * fail in the report and are not skipped silently.
 */
export async function chooseByContent(
  unclearFiles: readonly UnclearFile[],
  certain: readonly SourceFile[],
  sources: Sources,
  fates: Fates,
): Promise<UnclearFile[]> {
  const linesIn = async (file: SourceFile) => {
    const head = await ifReadable(headOf(file, sources));
    return head && linesOf(head);
  };
  const peersAmong = async (files: readonly SourceFile[]) => {
    const some = files.filter(({ size }) => size).sort((a, b) => compareText(a.address, b.address));
    return (await Promise.all(some.slice(0, PEERS).map(linesIn))).filter((lines) => lines !== undefined);
  };
  const read: UnclearFile[] = [];
  const oneLiners: UnclearFile[] = [];
  let peers = await peersAmong(certain);
  const settle = async (unclear: UnclearFile, mayWait: boolean) => {
    const { file, identity } = unclear;
    const lines = await linesIn(file);
    if (mayWait && lines?.length === 1) return void oneLiners.push(unclear);
    const found = identity.byContent?.(lines ?? [], peers);
    if (found) read.push({ file, identity: found });
    else if (lines) fates.passOver(file.address, 'not_data');
    else if (await mustFail(file, sources, fates)) read.push(unclear);
  };
  await pMap(unclearFiles, (unclear) => settle(unclear, true), { concurrency: LOOKUPS_AT_ONCE });
  // One line says little by itself, so it is also compared with the files that have just proved to be data.
  if (oneLiners.length > 0) peers = [...peers, ...(await peersAmong(read.map(({ file }) => file)))];
  await pMap(oneLiners, (unclear) => settle(unclear, false), { concurrency: LOOKUPS_AT_ONCE });
  return read;
}

/** Whether a file that is not text may hold rows, as an archive may. If not, it is recorded as passed over. */
async function mustFail(file: SourceFile, sources: Sources, fates: Fates): Promise<boolean> {
  const { address } = file;
  const foreign = DOCUMENT.test(address) ? undefined : await orFault(foreignKindOf(file, sources));
  if (foreign instanceof FileError && foreign.outcome !== 'missing') return true;
  const { kind, what }: Partial<Foreign> = foreign instanceof FileError ? {} : (foreign ?? {});
  if (WORKBOOK.test(address) || OTHER_TABLE.test(address) || kind === 'table') {
    const form = WORKBOOK.test(address) ? 'a workbook' : kind === 'table' ? what : 'a table that is not text';
    fates.passOver(address, 'unsupported_format');
    fates.warn(
      'unsupported_format',
      address,
      `is ${form}, and was not read. If it holds rows for this job, save it as CSV.`,
    );
    return false;
  }
  if (kind === 'archive' || PACKED.test(address)) return true;
  fates.passOver(address, 'not_data');
  return false;
}
