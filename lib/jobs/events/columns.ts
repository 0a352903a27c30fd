import { nearest, oneOf, UsageError } from '../../api.ts';
import { EVENT, type Fields, real, text, whole } from '../../gdelt/api.ts';

export const USUAL = {
  event_id: EVENT.id,
  day: EVENT.day,
  added_at: EVENT.addedAt,
  actor1_country: EVENT.actor1Country,
  actor2_country: EVENT.actor2Country,
  actor1_type: EVENT.actor1Type,
  actor2_type: EVENT.actor2Type,
  event_code: EVENT.eventCode,
  quad_class: EVENT.quadClass,
  goldstein: EVENT.goldstein,
  articles: EVENT.articles,
  tone: EVENT.tone,
  action_country: EVENT.actionCountry,
  action_adm1: EVENT.actionAdm1,
  action_lat: EVENT.actionLat,
  action_lon: EVENT.actionLon,
  source_url: EVENT.sourceUrl,
};

const actor = (n: number): Fields => ({
  [`actor${n}_code`]: text(`Actor${n}Code`),
  [`actor${n}_name`]: text(`Actor${n}Name`),
  [`actor${n}_known_group`]: text(`Actor${n}KnownGroupCode`),
  [`actor${n}_ethnic`]: text(`Actor${n}EthnicCode`),
  [`actor${n}_religion`]: text(`Actor${n}Religion1Code`),
  [`actor${n}_religion2`]: text(`Actor${n}Religion2Code`),
  [`actor${n}_type2`]: text(`Actor${n}Type2Code`),
  [`actor${n}_type3`]: text(`Actor${n}Type3Code`),
});

const actorPlace = (n: number): Fields => ({
  [`actor${n}_geo_type`]: whole(`Actor${n}Geo_Type`),
  [`actor${n}_geo_name`]: text(`Actor${n}Geo_FullName`),
  [`actor${n}_geo_country`]: text(`Actor${n}Geo_CountryCode`),
  [`actor${n}_geo_adm1`]: text(`Actor${n}Geo_ADM1Code`),
  [`actor${n}_geo_adm2`]: { column: `Actor${n}Geo_ADM2Code`, type: 'numbered' },
  [`actor${n}_geo_lat`]: real(`Actor${n}Geo_Lat`),
  [`actor${n}_geo_lon`]: real(`Actor${n}Geo_Long`),
  [`actor${n}_geo_feature`]: { column: `Actor${n}Geo_FeatureID`, type: 'numbered' },
});

/** What `--columns` can add. GDELT's three other columns only repeat the day. */
export const FURTHER: Fields = {
  ...actor(1),
  ...actor(2),
  ...actorPlace(1),
  ...actorPlace(2),
  action_type: whole('ActionGeo_Type'),
  action_name: text('ActionGeo_FullName'),
  action_adm2: { column: 'ActionGeo_ADM2Code', type: 'numbered' },
  action_feature: { column: 'ActionGeo_FeatureID', type: 'numbered' },
  is_root: { column: 'IsRootEvent', type: 'whole', most: 1 },
  event_base_code: { column: 'EventBaseCode', type: 'baseCode' },
  event_root_code: { column: 'EventRootCode', type: 'rootCode' },
  mentions: whole('NumMentions'),
  sources: whole('NumSources'),
};

/** What many events share: the start of its columns' names in each role, and their ends. */
const DIMENSIONS = [
  { roles: 'actor1 actor2', members: 'code name country known_group ethnic religion religion2 type type2 type3' },
  { roles: 'actor1_geo actor2_geo action', members: 'type name country adm1 adm2 lat lon feature' },
];

/** Each has those of its members that a table has in every role. */
export function dimensionsAmong<Name extends string>(columns: Record<Name, unknown>): Name[][][] {
  return DIMENSIONS.flatMap((dimension) => {
    const roles = dimension.roles.split(' ');
    const members = dimension.members.split(' ').filter((end) => roles.every((role) => `${role}_${end}` in columns));
    return members.length > 2 ? [roles.map((role) => members.map((end) => `${role}_${end}` as Name))] : [];
  });
}

/** The further columns that a user typed, by the table's names or GDELT's, in the table's order. */
export function furtherColumns(typed: readonly string[]): Fields {
  const all = Object.entries<Fields[string]>({ ...USUAL, ...FURTHER });
  const spellingsOf = ([name, { column }]: (typeof all)[number]) => [name, column.toLowerCase()];
  const chosen = typed.flatMap((name) => {
    const found = all.filter((each) => [...spellingsOf(each), 'all'].includes(name.toLowerCase()));
    if (found.length > 0) return found;
    const near = nearest(name, all, spellingsOf).map(([column]) => column);
    const advice =
      near.length > 0 ? `Did you mean ${oneOf(near)}?` : `Type all, or some of: ${Object.keys(FURTHER).join(', ')}.`;
    throw new UsageError(`Events have no column ${JSON.stringify(name)}. ${advice}`);
  });
  return Object.fromEntries(all.filter((each) => chosen.includes(each) && Object.hasOwn(FURTHER, each[0])));
}
