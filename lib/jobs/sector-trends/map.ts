import { FileError } from '../../contracts/errors.ts';
import type { MapInput, MapOutput } from '../../contracts/job.ts';
import type { RowCounter } from '../../contracts/row-counts.ts';
import { DAY_MS } from '../../formats/text/day.ts';
import { codeNumber, codeNumberAt, isCapital } from '../../gdelt/codes.ts';
import { DayBlocks } from '../../gdelt/day-blocks.ts';
import { endOf, eventFields, MENTION_FIELDS, numberAt, type Rows, startOf } from '../../gdelt/fields.ts';
import { type ReadSettings, readRows } from '../../gdelt/read.ts';
import { BlockWriter, groupOf, OF_EVENTS, OF_MENTIONS, SECTORS } from './block.ts';

const EVENT_FIELDS = eventFields(['addedAt', 'actor1Type', 'actor1Adm1', 'goldstein']);
const SECTOR_PLACES = new Map(SECTORS.map((sector, place) => [codeNumber(sector), place]));
const [U, S] = Buffer.from('US');

type Blocks = DayBlocks<BlockWriter>;

/** A mention carries the time at which its event was added, so both go to the partition of that day. */
export async function map(input: MapInput, output: MapOutput, settings: ReadSettings): Promise<void> {
  const events = new DayBlocks(output, () => new BlockWriter(OF_EVENTS));
  const mentions = new DayBlocks(output, () => new BlockWriter(OF_MENTIONS));
  const readings = {
    export: { fields: EVENT_FIELDS.fields, take: (rows: Rows) => takeEvents(rows, events, output.rows) },
    mentions: { fields: MENTION_FIELDS.fields, take: (rows: Rows) => takeMentions(rows, mentions, output.rows) },
  };
  await readRows(input, output, readings, settings);
  if (output.edition === 'GDELT 1.0') {
    throw new FileError('is from GDELT 1.0, which has no mentions to join. Use the 15-minute files of GDELT 2.0.');
  }
  events.flush();
  mentions.flush();
}

function takeEvents(rows: Rows, blocks: Blocks, counter: RowCounter): void {
  const { fields, place } = EVENT_FIELDS;
  const { bytes } = rows;
  let noSector = 0;
  let noState = 0;
  for (let row = 0; row < rows.cells; row += fields.length) {
    const sector = SECTOR_PLACES.get(codeNumberAt(rows, row + place.actor1Type));
    const adm1 = startOf(rows, row + place.actor1Adm1);
    const goldstein = numberAt(rows, row + place.goldstein);
    const addedAt = numberAt(rows, row + place.addedAt);
    if (sector === undefined) noSector++;
    else if (!isState(bytes, adm1, endOf(rows, row + place.actor1Adm1))) noState++;
    else if (Number.isNaN(goldstein)) counter.skip('no_goldstein');
    else if (Number.isNaN(addedAt)) counter.skip('no_time_added');
    else {
      const group = groupOf(bytes[adm1 + 2] as number, bytes[adm1 + 3] as number, sector);
      blocks.forRow(Math.floor(addedAt / DAY_MS)).event(numberAt(rows, row + place.id), group, goldstein);
      counter.kept++;
    }
  }
  counter.skip('no_sector', noSector);
  counter.skip('no_state', noState);
}

function isState(bytes: Uint8Array, start: number, end: number): boolean {
  if (end - start !== 4 || bytes[start] !== U || bytes[start + 1] !== S) return false;
  return isCapital(bytes[start + 2] as number) && isCapital(bytes[start + 3] as number);
}

function takeMentions(rows: Rows, blocks: Blocks, counter: RowCounter): void {
  const { fields, place } = MENTION_FIELDS;
  for (let row = 0; row < rows.cells; row += fields.length) {
    const writer = blocks.forRow(Math.floor(numberAt(rows, row + place.eventAddedAt) / DAY_MS));
    writer.mention(numberAt(rows, row + place.id), numberAt(rows, row + place.confidence));
  }
  counter.kept += rows.cells / fields.length;
}
