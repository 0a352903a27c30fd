import { FileError } from '../../contracts/errors.ts';
import type { MapInput, MapOutput } from '../../contracts/job.ts';
import { utf8Text } from '../../formats/bytes.ts';
import { DAY_MS } from '../../formats/text/day.ts';
import { eventFields, mentionFields } from '../../gdelt/fields.ts';
import { type ReadSettings, readColumns, reading } from '../../gdelt/read.ts';
import { events, mentions, SECTORS } from './tables.ts';

const EVENT_FIELDS = eventFields(['addedAt', 'actor1Type', 'actor1Adm1', 'goldstein']);
const MENTION_FIELDS = mentionFields([], ['confidence'], ['mentionedAt', 'length']);

export async function map(input: MapInput, output: MapOutput, settings: ReadSettings): Promise<void> {
  const { rows } = output;
  const [eventWriter, mentionWriter] = [events.writer(output), mentions.writer(output)];
  const { columns } = eventWriter;

  const ofEvents = reading(EVENT_FIELDS, ({ id, addedAt, actor1Type: type, actor1Adm1: adm1, goldstein }, count) => {
    let noSector = 0;
    for (let row = 0; row < count; row++) {
      const sector = utf8Text(type.bytes, type.starts[row] as number, type.ends[row] as number);
      if (sector === '' || !SECTORS.includes(sector)) {
        noSector++;
        continue;
      }
      const place = utf8Text(adm1.bytes, adm1.starts[row] as number, adm1.ends[row] as number);
      if (!/^US[A-Z]{2}$/.test(place)) rows.skip('no_state');
      else if (Number.isNaN(goldstein[row])) rows.skip('no_goldstein');
      else if (Number.isNaN(addedAt[row])) rows.skip('no_time_added');
      else {
        columns.event_id.add(id[row] as number);
        columns.day.add(Math.floor((addedAt[row] as number) / DAY_MS));
        columns.state.addString(place.slice(2));
        columns.sector.addString(sector);
        columns.goldstein.add(goldstein[row] as number);
        eventWriter.endRow();
        rows.kept++;
      }
    }
    rows.skip('no_sector', noSector);
  });

  const ofMentions = reading(MENTION_FIELDS, ({ id, eventAddedAt, confidence, mentionedAt, length }, count) => {
    mentionWriter.add({ event_id: id, event_at: eventAddedAt, confidence, mentioned_at: mentionedAt, length });
    rows.kept += count;
  });

  await readColumns(input, output, { export: ofEvents, mentions: ofMentions }, settings);
  if (output.edition === 'GDELT 1.0') {
    throw new FileError('is from GDELT 1.0, which has no mentions to join. Use the 15-minute files of GDELT 2.0.');
  }
  eventWriter.close();
  mentionWriter.close();
}
