import { dropManifest } from '../../lib/aws/triggers/manifests.ts';
import type { Lake } from '../../lib/contracts/ports.ts';
import { seededRandom } from '../../lib/contracts/sample.ts';
import { zipOf } from '../../lib/formats/packing/zip-writer.ts';
import { syntheticEvents } from '../../lib/samples/gdelt/rows.ts';

export const SAMPLE_RUN = '20240301-080000000-sample';
const SAMPLE_FILE = '20240301000000.export.CSV';

/** The files in events/ that carry the sample run from its manifest to its report. */
export const SAMPLE_STEPS = [
  'plan-manifest.json',
  'map-dispatch.json',
  'map-file.json',
  'reduce-gather.json',
  'reduce-partition.json',
  'reduce-finish.json',
];

/** Puts in the bucket what those events speak of: a synthetic file of one day, a manifest for it and a dropped copy. */
export async function putSampleRun(lake: Lake): Promise<void> {
  const slot = { time: Date.UTC(2024, 2, 1), firstId: 1, rows: 500, progress: 0 };
  const rows = syntheticEvents(seededRandom(1), slot).split('\n');
  const text = rows.filter((row) => row.split('\t')[1] === '20240301').join('\n');
  const path = `incoming/${SAMPLE_FILE}.zip`;
  const zip = zipOf(SAMPLE_FILE, Buffer.from(`${text}\n`));
  for (const key of [path, `drop/events/${SAMPLE_FILE}.zip`]) await lake.write(key, [zip]);
  await dropManifest(lake, SAMPLE_RUN, { inputs: [lake.addressOf(path)], synthetic: true });
}
