import { DAY_MS, FileError, type MapInput, type MapOutput, type RowCounter, type TextSlices } from '../../api.ts';
import { type Columns, eventFields, mentionFields, type ReadSettings, readColumns, reading } from '../../gdelt/api.ts';
import { events, mentions, SECTORS } from './tables.ts';

const EVENT_FIELDS = eventFields(['addedAt', 'actor1Type', 'actor1Adm1', 'goldstein']);
const MENTION_FIELDS = {
  ...mentionFields([], ['confidence'], ['mentionedAt']),
  translation: { column: 'MentionDocTranslationInfo', type: 'text', ifAbsent: 'quiet' },
} as const;

/** Three letters as one number, so that a row needs no string. */
const packed = (bytes: Uint8Array, at: number) =>
  ((bytes[at] as number) << 16) | ((bytes[at + 1] as number) << 8) | (bytes[at + 2] as number);
const SECTOR_CODES = new Set(SECTORS.map((sector) => packed(Buffer.from(sector), 0)));
const [A, S, U, Z] = [0x41, 0x53, 0x55, 0x5a];

export async function map(input: MapInput, output: MapOutput, settings: ReadSettings): Promise<void> {
  const [eventWriter, mentionWriter] = [events.writer(output), mentions.writer(output)];
  const ofEvents = reading(EVENT_FIELDS, (columns, count) => addEvents(eventWriter, columns, count, output.rows));
  const ofMentions = reading(MENTION_FIELDS, (columns, count) => {
    addMentions(mentionWriter, columns, count);
    output.rows.kept += count;
  });
  await readColumns(input, output, { export: ofEvents, mentions: ofMentions }, settings);
  if (output.edition === 'GDELT 1.0') {
    throw new FileError('is from GDELT 1.0, which has no mentions to join. Use the 15-minute files of GDELT 2.0.');
  }
  eventWriter.close();
  mentionWriter.close();
}

function addEvents(
  writer: ReturnType<typeof events.writer>,
  { id, addedAt, actor1Type: type, actor1Adm1: adm1, goldstein }: Columns<typeof EVENT_FIELDS>,
  count: number,
  rows: RowCounter,
): void {
  const to = writer.columns;
  let [noSector, noState] = [0, 0];
  for (let row = 0; row < count; row++) {
    if (!isSector(type, row)) noSector++;
    else if (!isState(adm1, row)) noState++;
    else if (Number.isNaN(goldstein[row])) rows.skip('no_goldstein');
    else if (Number.isNaN(addedAt[row])) rows.skip('no_time_added');
    else {
      to.event_id.add(id[row] as number);
      to.day.add(Math.floor((addedAt[row] as number) / DAY_MS));
      to.state.add(adm1.bytes, (adm1.starts[row] as number) + 2, adm1.ends[row]);
      to.sector.add(type.bytes, type.starts[row], type.ends[row]);
      to.goldstein.add(goldstein[row] as number);
      writer.endRow();
      rows.kept++;
    }
  }
  rows.skip('no_sector', noSector);
  rows.skip('no_state', noState);
}

function addMentions(
  writer: ReturnType<typeof mentions.writer>,
  { id, eventAddedAt, confidence, mentionedAt, translation }: Columns<typeof MENTION_FIELDS>,
  count: number,
): void {
  const to = writer.columns;
  to.event_id.append(id);
  to.confidence.append(confidence);
  to.mentioned_at.append(mentionedAt);
  for (let row = 0; row < count; row++) {
    to.day.add(Math.floor((eventAddedAt[row] as number) / DAY_MS));
    to.translated.add(translation.starts[row] === translation.ends[row] ? 0 : 1);
  }
  writer.endRow(count);
}

function isSector({ bytes, starts, ends }: TextSlices, row: number): boolean {
  const start = starts[row] as number;
  return ends[row] === start + 3 && SECTOR_CODES.has(packed(bytes, start));
}

/** `US` and two capitals. */
function isState({ bytes, starts, ends }: TextSlices, row: number): boolean {
  const start = starts[row] as number;
  const isCapital = (at: number) => (bytes[at] as number) >= A && (bytes[at] as number) <= Z;
  const isInUs = ends[row] === start + 4 && bytes[start] === U && bytes[start + 1] === S;
  return isInUs && isCapital(start + 2) && isCapital(start + 3);
}
