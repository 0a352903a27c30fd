import type { Edition } from './names.ts';

const ACTOR =
  'Code Name CountryCode KnownGroupCode EthnicCode Religion1Code Religion2Code Type1Code Type2Code Type3Code';
const ACTION = 'IsRootEvent EventCode EventBaseCode EventRootCode QuadClass GoldsteinScale';
const COVERAGE = 'NumMentions NumSources NumArticles AvgTone';
const PLACE = 'Type FullName CountryCode ADM1Code ADM2Code Lat Long FeatureID';

const names = (list: string, prefix = '') => list.split(' ').map((name) => prefix + name);

export const EVENT_COLUMNS: readonly string[] = [
  ...names('GLOBALEVENTID SQLDATE MonthYear Year FractionDate'),
  ...['Actor1', 'Actor2'].flatMap((actor) => names(ACTOR, actor)),
  ...names(`${ACTION} ${COVERAGE}`),
  ...['Actor1Geo_', 'Actor2Geo_', 'ActionGeo_'].flatMap((place) => names(PLACE, place)),
  ...names('DATEADDED SOURCEURL'),
];

export const MENTION_COLUMNS: readonly string[] = [
  ...names('GLOBALEVENTID EventTimeDate MentionTimeDate MentionType MentionSourceName MentionIdentifier SentenceID'),
  ...names('Actor1CharOffset Actor2CharOffset ActionCharOffset InRawText Confidence'),
  ...names('MentionDocLen MentionDocTone MentionDocTranslationInfo Extras'),
];

/** The Global Knowledge Graph 2.1, by the names of its table in BigQuery. */
export const ARTICLE_COLUMNS: readonly string[] = [
  ...names('GKGRECORDID DATE SourceCollectionIdentifier SourceCommonName DocumentIdentifier'),
  ...names('Counts Themes Locations Persons Organizations').flatMap((name) => [name, `V2${name}`]),
  ...names('V2Tone Dates GCAM SharingImage RelatedImages SocialImageEmbeds SocialVideoEmbeds'),
  ...names('Quotations AllNames Amounts TranslationInfo Extras'),
];

export const FIRST_EDITION_COLUMNS = EVENT_COLUMNS.filter((name) => !name.endsWith('ADM2Code'));

export type FileKind = 'export' | 'mentions' | 'gkg';

/** What each kind of file holds, for messages. */
export const CONTENTS: Record<FileKind, string> = { export: 'events', mentions: 'mentions', gkg: 'GKG articles' };

/** One of the forms in which GDELT publishes rows. */
export interface Shape {
  kind: FileKind;
  edition: Edition;
  columns: readonly string[];
  /** The numbers of cells that a row may have. */
  widths: readonly number[];
}

export const EVENTS: Shape = { kind: 'export', edition: 'GDELT 2.0', columns: EVENT_COLUMNS, widths: [61] };
export const MENTIONS: Shape = { kind: 'mentions', edition: 'GDELT 2.0', columns: MENTION_COLUMNS, widths: [16] };
export const ARTICLES: Shape = { kind: 'gkg', edition: 'GDELT 2.0', columns: ARTICLE_COLUMNS, widths: [27] };
/** Files from before April 2013 end one column early, without the URL. */
export const FIRST_EDITION: Shape = {
  kind: 'export',
  edition: 'GDELT 1.0',
  columns: FIRST_EDITION_COLUMNS,
  widths: [58, 57],
};
