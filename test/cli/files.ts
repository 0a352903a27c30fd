import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { zipOf } from '../../lib/formats/packing/zip-writer.ts';
import { eventLine } from '../gdelt/harness.ts';

export function writeFile(folder, name, content) {
  const file = join(folder, name);
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, content);
  return file;
}

/** Made-up event rows, each with some cells changed. */
export const events = (...rows) =>
  rows.map((cells, index) => eventLine({ GLOBALEVENTID: index + 1, ...cells })).join('');

export const zipped = (text) => zipOf('events.CSV', Buffer.from(text));

export function writeSample(folder, { files }) {
  for (const { name, bytes } of files) writeFile(folder, name, bytes);
  return folder;
}

export const counted = (outcomes) => {
  const files = { loaded: 0, unchanged: 0, empty: 0, missing: 0, failed: 0, ...outcomes };
  return { listed: Object.values(files).reduce((sum, count) => sum + count), ...files };
};
