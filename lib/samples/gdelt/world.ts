/** A made-up world for samples. Only its codes and coordinates are real: no tone or story here describes any event. */

export type Place = { code: string; geo: string; lat: number; lon: number };
export type Country = Place & { mood: number };

/** CAMEO code, FIPS code, latitude and longitude, the most reported first. */
const COUNTRY_LIST = `USA US 39 -77, GBR UK 52 0, CHN CH 40 116, FRA FR 49 2, DEU GM 53 13, IND IN 29 77, RUS RS 56 38,
  BRA BR -16 -48, ARG AR -35 -58, JPN JA 36 140, CAN CA 45 -76, AUS AS -35 149, MEX MX 19 -99, ITA IT 42 12,
  ESP SP 40 -4, TUR TU 40 33, ZAF SF -26 28, NGA NI 9 7, EGY EG 30 31, IDN ID -6 107, KOR KS 38 127, SAU SA 25 47,
  PAK PK 34 73, IRN IR 36 51, UKR UP 50 31, POL PL 52 21, KEN KE -1 37, COL CO 5 -74, CHL CI -33 -71, PER PE -12 -77,
  SWE SW 59 18, NOR NO 60 11, NLD NL 52 5, GRC GR 38 24, ROM RO 44 26, MAR MO 34 -7, DZA AG 37 3, ETH ET 9 39,
  COD CG -4 15, KAZ KZ 51 71, THA TH 14 101, VNM VM 21 106, PHL RP 15 121, NZL NZ -41 175, MNG MG 48 107,
  FIN FI 60 25, AGO AO -9 13, BOL BL -17 -68`;

/** State, latitude and longitude, the most populous first. */
const STATE_LIST = `CA 37 -120, TX 31 -99, FL 28 -82, NY 43 -75, PA 41 -78, IL 40 -89, OH 40 -83, GA 33 -83, NC 36 -79,
  MI 44 -85, NJ 40 -75, VA 38 -79, WA 47 -120, AZ 34 -112, TN 36 -86, MA 42 -72, IN 40 -86, MO 38 -92, MD 39 -77,
  WI 45 -90, CO 39 -106, MN 46 -94, SC 34 -81, AL 33 -87, LA 31 -92, KY 38 -85, OR 44 -121, OK 36 -97, CT 42 -73,
  UT 39 -112, IA 42 -93, NV 39 -117, AR 35 -92, MS 33 -90, KS 38 -98, NM 34 -106, NE 42 -100, ID 44 -115, WV 39 -81,
  HI 21 -157, NH 44 -72, ME 45 -69, MT 47 -110, RI 42 -72, DE 39 -76, SD 44 -100, ND 47 -100, AK 64 -152, DC 39 -77,
  VT 44 -73, WY 43 -108`;

const entries = (list: string) => list.split(/,\s+/).map((entry) => entry.split(' '));

export const COUNTRIES: readonly Country[] = entries(COUNTRY_LIST).map(([code = '', geo = '', lat, lon], rank) => ({
  code,
  geo,
  lat: Number(lat),
  lon: Number(lon),
  // By rank alone, so that it says nothing of the country.
  mood: 2.6 * Math.sin(rank * 2.4),
}));

export const STATES: readonly Place[] = entries(STATE_LIST).map(([code = '', lat, lon]) => ({
  code: 'USA',
  geo: `US${code}`,
  lat: Number(lat),
  lon: Number(lon),
}));

export const ACTOR_TYPES = 'GOV BUS COP EDU MED HLH JUD CVL AGR NGO ENV DEV'.split(' ');

/** A pair whose tone and volume change as `progress` runs from 0 to 1. */
export type Story = { pair: [Country, Country]; tone(progress: number): number; heat(progress: number): number };

const peak = (progress: number, at: number, width: number) => Math.exp(-(((progress - at) / width) ** 2));

export const countryAt = (code: string) => COUNTRIES.find((country) => country.code === code) as Country;

function story(first: string, second: string, tone: Story['tone'], heat: Story['heat']): Story {
  return { pair: [countryAt(first), countryAt(second)], tone, heat };
}

export const STORIES: readonly Story[] = [
  story(
    'FRA',
    'ARG',
    (at) => 1.2 - 7 * peak(at, 0.55, 0.14) + 2.5 * peak(at, 0.95, 0.15),
    (at) => 0.45 + 0.55 * peak(at, 0.55, 0.16),
  ),
  story(
    'USA',
    'CHN',
    (at) => -4.5 + 6 * at,
    () => 0.6,
  ),
  story(
    'GBR',
    'IND',
    (at) => 0.5 + 4.5 * peak(at, 0.2, 0.1),
    (at) => 0.2 + 0.6 * peak(at, 0.2, 0.1),
  ),
  story(
    'DEU',
    'BRA',
    (at) => 2.5 - 7 * at * at,
    (at) => 0.15 + 0.4 * at,
  ),
  story(
    'JPN',
    'AUS',
    (at) => 2 + 1.5 * Math.sin(9 * at),
    () => 0.25,
  ),
];

export type Action = readonly [code: string, quadClass: number, goldstein: number];

/** From the most hostile to the most friendly. */
export const ACTIONS: readonly Action[] = [
  ['163', 4, -8],
  ['173', 4, -5],
  ['130', 3, -4.4],
  ['111', 3, -2],
  ['0251', 1, -0.3],
  ['010', 1, 0],
  ['042', 1, 1.9],
  ['020', 1, 3],
  ['036', 1, 4],
  ['061', 2, 6.4],
  ['057', 1, 8],
];
