import { ARTICLE_COLUMNS } from '../gdelt/columns.ts';
import { countryOfFips } from '../gdelt/countries.ts';
import { type SyntheticArticle, syntheticCoverage, translationOf } from './gdelt/coverage.ts';

/** The theme of an event's root code, and of its first actor's type. */
const THEMES: Record<string, string> = {
  ...{ '02': 'NEGOTIATIONS', '03': 'NEGOTIATIONS', '04': 'LEADER', '05': 'ALLIANCE', '06': 'ECON_FREETRADE' },
  ...{ '07': 'AID_ECONOMIC', '11': 'SCANDAL', '13': 'SECURITY_SERVICES', '14': 'PROTEST', '16': 'SANCTIONS' },
  ...{ '17': 'ARREST', '18': 'KILL', '19': 'ARMEDCONFLICT', GOV: 'GENERAL_GOVERNMENT', BUS: 'ECON_STOCKMARKET' },
  ...{ EDU: 'EDUCATION', HLH: 'GENERAL_HEALTH', MED: 'MEDIA_MSM', AGR: 'AGRICULTURE', ENV: 'ENV_CLIMATECHANGE' },
};

export default syntheticCoverage('gkg.csv', (article, index) => {
  const cells = cellsOf(article, index);
  return `${ARTICLE_COLUMNS.map((column) => cells[column] ?? '').join('\t')}\n`;
});

function cellsOf({ url, source, stamp, tone, events }: SyntheticArticle, index: number): Record<string, string> {
  const listOf = (items: (string | undefined)[]) => [...new Set(items.filter(Boolean))].join(';');
  const places = events.map((event) => {
    const fips = event('ActionGeo_CountryCode');
    const position = [event('ActionGeo_Lat'), event('ActionGeo_Long')];
    return fips && [1, countryOfFips(fips)?.name ?? '', fips, fips, ...position, fips].join('#');
  });
  const actors = events.map((event) => event('Actor1CountryCode').toLowerCase()).filter(Boolean);
  const [positive, negative] = [2 + Math.max(0, tone), 2 + Math.max(0, -tone)];
  const words = 200 + 37 * (index % 20);
  return {
    GKGRECORDID: `${stamp}-${index}`,
    DATE: stamp,
    SourceCollectionIdentifier: '1',
    SourceCommonName: source,
    DocumentIdentifier: url,
    Themes: listOf(events.flatMap((event) => [THEMES[event('EventRootCode')], THEMES[event('Actor1Type1Code')]])),
    Locations: listOf(places),
    Persons: listOf(actors.map((code) => `synthetic envoy of ${code}`)),
    Organizations: listOf(actors.slice(0, 1).map((code) => `synthetic ministry of ${code}`)),
    V2Tone: [...[tone, positive, negative, positive + negative].map((score) => score.toFixed(4)), 20, 0, words].join(),
    GCAM: `wc:${words}`,
    TranslationInfo: translationOf(url),
    Extras: `<PAGE_TITLE>${titleOf(url)}</PAGE_TITLE>`,
  };
}

/** A made-up article's headline is the end of its URL. */
function titleOf(url: string): string {
  const words = url.replace(/^.*\/|-\d+$/g, '').replaceAll('-', ' ');
  return words.charAt(0).toUpperCase() + words.slice(1);
}
