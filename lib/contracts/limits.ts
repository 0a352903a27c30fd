const MiB = 2 ** 20;
const GiB = 2 ** 30;

/** Bounds on input, each far above anything real. Past one, the file or manifest is refused by name. */
export const LIMITS = {
  /** One line, or one CSV record with its quoted line breaks. */
  lineBytes: MiB,
  /** Columns of delimited text. Empty cells past the last column do not count. */
  columns: 4_096,
  /** What one zip or gzip may unpack to. */
  unpackedBytes: 200 * GiB,
  /** How many times its own size a zip or gzip may unpack to, once past `unpackedFreelyBytes`. */
  unpackedRatio: 250,
  unpackedFreelyBytes: 64 * MiB,
  /** One downloaded file. */
  downloadBytes: 256 * MiB,
  /** A list of files. GDELT's master list is about 115 MB. */
  listBytes: 512 * MiB,
  jsonManifestBytes: 16 * MiB,
  /** Files in one run. The whole archive, both feeds with mentions, has about 1.7 million. */
  filesInRun: 3_000_000,
  /** Partitions that one file may touch. A 15-minute GDELT file touches about five days. */
  partitionsInFile: 5_000,
} as const;
