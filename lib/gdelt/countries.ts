import isoCodes from 'i18n-iso-countries/codes.json' with { type: 'json' };
import english from 'i18n-iso-countries/langs/en.json' with { type: 'json' };
import { fipsCodesOf, ONLY_IN_FIPS } from './fips-codes.ts';

/** A country, region or other place, with its codes in three schemes that must never be mixed. */
export interface Country {
  name: string;
  /** In GDELT's actor columns: CAMEO's code first, then ISO's where that differs. A few islands have none. */
  cameo: string[];
  /** In GDELT's place columns. Regions have none. */
  fips: string[];
  iso2?: string;
  iso3?: string;
  /** ISO's number, by which maps know it. */
  numeric?: string;
  /** Its other names. */
  aliases: string[];
}

/** CAMEO's own code, by ISO's. Kosovo has none in ISO, and goes by several. */
const CAMEO_CODES: Record<string, string[]> = {
  ROU: ['ROM'],
  TLS: ['TMP'],
  MNE: ['MTN'],
  IMN: ['IMY'],
  XKK: ['KSV', 'XKX'],
};

/** A name that a reader knows, where ISO's is formal. */
const SHORT_NAMES: Record<string, string> = {
  BOL: 'Bolivia',
  BRN: 'Brunei',
  CHN: 'China',
  CIV: "Côte d'Ivoire",
  COD: 'DR Congo',
  CZE: 'Czechia',
  FLK: 'Falkland Islands',
  FSM: 'Micronesia',
  GMB: 'Gambia',
  IRN: 'Iran',
  LAO: 'Laos',
  MDA: 'Moldova',
  MKD: 'North Macedonia',
  PSE: 'Palestine',
  RUS: 'Russia',
  SYR: 'Syria',
  TWN: 'Taiwan',
  TZA: 'Tanzania',
  USA: 'United States',
  VAT: 'Vatican City',
  VGB: 'British Virgin Islands',
  VIR: 'US Virgin Islands',
};

const OTHER_NAMES: Record<string, string[]> = {
  COD: ['DRC', 'Congo-Kinshasa'],
  COG: ['Congo-Brazzaville'],
  CPV: ['Cabo Verde'],
  GBR: ['Britain'],
  MKD: ['Macedonia'],
  MAC: ['Macau'],
  MMR: ['Burma'],
  NLD: ['Holland'],
  SWZ: ['Swaziland'],
  TLS: ['East Timor'],
  USA: ['America'],
  VAT: ['Vatican', 'Holy See'],
  VNM: ['Viet Nam'],
};

/** By continent. */
const REGIONS = `AFR Africa, NAF North Africa, WAF West Africa, CFR Central Africa, EAF East Africa, SAF Southern Africa,
  NMR North America, LAM Latin America, SAM South America, CRB Caribbean,
  ASA Asia, CAS Central Asia, SAS South Asia, SEA Southeast Asia, EIN East Indies, MEA Middle East, PGS Persian Gulf,
  EUR Europe, CEU Central Europe, EEU Eastern Europe, SCN Scandinavia, BLK Balkans, CAU Caucasus, MDT Mediterranean,
  WST The West`;

const PLACES_BEYOND_ISO: Country[] = [
  { name: 'Gaza Strip', cameo: ['GZS'], fips: ['GZ'], aliases: ['Gaza'] },
  { name: 'West Bank', cameo: ['WSB'], fips: ['WE'], aliases: [] },
  { name: 'Baghdad', cameo: ['BAG'], fips: [], aliases: [] },
  { name: 'Netherlands Antilles', cameo: ['ANT'], fips: ['NT'], aliases: [] },
];

export const COUNTRIES: readonly Country[] = [
  ...isoCodes.map(([iso2 = '', iso3 = '', numeric]) => {
    const names = [(english.countries as Record<string, string | string[]>)[iso2] ?? iso3].flat();
    return {
      name: SHORT_NAMES[iso3] ?? names[0] ?? iso3,
      cameo: [...(CAMEO_CODES[iso3] ?? []), iso3],
      fips: fipsCodesOf(iso2),
      iso2,
      iso3,
      numeric,
      aliases: [...names, ...(OTHER_NAMES[iso3] ?? [])],
    };
  }),
  ...entriesOf(REGIONS).map(({ code, name }) => ({
    name: `${name} (region)`,
    cameo: [code],
    fips: [],
    aliases: [name],
  })),
  ...PLACES_BEYOND_ISO,
  ...entriesOf(ONLY_IN_FIPS).map(({ code, name }) => ({ name, cameo: [], fips: [code], aliases: [] })),
];

const BY_CAMEO = new Map(COUNTRIES.flatMap((country) => country.cameo.map((code) => [code, country])));
/** The later entry wins, so `GZ` is the Gaza Strip and not all of Palestine. */
const BY_FIPS = new Map(COUNTRIES.flatMap((country) => country.fips.map((code) => [code, country])));

/** The country of a code in an actor column. GDELT also has codes that are in no table. */
export function countryOf(cameo: string): Country | undefined {
  return BY_CAMEO.get(cameo);
}

/** The country of a code in a place column. */
export function countryOfFips(fips: string): Country | undefined {
  return BY_FIPS.get(fips);
}

function entriesOf(list: string): { code: string; name: string }[] {
  return list.split(/,\s+/).map((entry) => {
    const [code = '', ...words] = entry.split(' ');
    return { code, name: words.join(' ') };
  });
}
