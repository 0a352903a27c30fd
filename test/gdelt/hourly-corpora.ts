import { zipOf } from '../../lib/formats/packing/zip-writer.ts';
import { articleLine, mentionLine } from './harness.ts';

const zipped = (text) => Buffer.from(zipOf('rows', Buffer.from(text)));

/** The hours that each version of a slot's file has rows in, so that a replacement empties a part and opens another. */
const SLOTS = {
  '20240301000000': [['2024030100'], ['2024030100', '2024022923']],
  '20240301001500': [['2024030100', '2024030101'], ['2024030100']],
  '20240302130000': [['2024030213'], ['2024030213', '2024030101']],
};

/** Synthetic input for the fault simulation, of a job that partitions by hour. */
function corpusOf(ending, lineOf) {
  const files = Object.entries(SLOTS).map(([stamp, versions]) => ({
    name: `${stamp}.${ending}.zip`,
    versions: versions.map((hours, version) => {
      const line = (_, row) =>
        lineOf(`${hours[row % hours.length]}${stamp.slice(10)}`, `${stamp.slice(6)}${row}`, version - row);
      return zipped(Array.from({ length: 9 + 3 * version }, line).join(''));
    }),
  }));
  const extras = [
    { name: `20240301010000.${ending}.zip`, bytes: zipped('') },
    { name: `20240302010000.${ending}.zip`, bytes: Buffer.from('<html>Busy</html>'), broken: true },
  ];
  return { files, extras };
}

export const HOURLY_CORPORA = {
  mentions: corpusOf('mentions.CSV', (time, id, tone) =>
    mentionLine({ GLOBALEVENTID: `1${id}`, MentionTimeDate: time, MentionDocTone: `${tone}` }),
  ),
  articles: corpusOf('gkg.csv', (time, id, tone) =>
    articleLine({ GKGRECORDID: `${time}-${id}`, DATE: time, V2Tone: `${tone},1,2,3,4,0,50` }),
  ),
};
