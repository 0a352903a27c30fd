import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { COUNTRIES, countryOf } from '../../lib/gdelt/countries.ts';
import { SECTOR_NAMES } from '../../lib/gdelt/states.ts';
import { SECTORS } from '../../lib/jobs/sector-trends/tables.ts';
import { actorCodes, splitPair } from '../../lib/query/typed-names.ts';
import { describeRealData, realPath } from '../support/real-data.ts';

const country = async (typed) => (await actorCodes(typed, async () => false))[0];

test.each([
  ['fra', 'FRA'],
  ['FR', 'FRA'],
  ['ROU', 'ROM'],
  ['ME', 'MTN'],
  ['Timor-Leste', 'TMP'],
  ['isle of man', 'IMY'],
  ['UK', 'GBR'],
  ['U.S.', 'USA'],
  ['the Netherlands', 'NLD'],
  ['cote d’ivoire', 'CIV'],
  ['Turkey', 'TUR'],
  ['St. Lucia', 'LCA'],
  ['Bosnia & Herzegovina', 'BIH'],
  ['Niger', 'NER'],
  ['Europe', 'EUR'],
  ['West Bank', 'WSB'],
])('%s is %s', async (typed, code) => {
  expect(await country(typed)).toBe(code);
});

test('every code and every name that is shown can be typed', async () => {
  for (const { name, cameo } of COUNTRIES.filter(({ cameo }) => cameo.length > 0)) {
    for (const typed of [name, ...cameo]) expect(await country(typed), typed).toBe(cameo[0]);
  }
});

test.each([
  ['Frnace', 'Did you mean France (FRA)?'],
  ['Argentinia', 'Did you mean Argentina (ARG)?'],
  ['Korea', 'Did you mean North Korea (PRK) or South Korea (KOR)?'],
  ['Congo', 'can mean Republic of the Congo (COG) or DR Congo (COD)'],
  ['Xanadu the Great', 'Type a CAMEO or ISO code or an English name'],
  ['', 'Type a CAMEO or ISO code or an English name'],
])('"%s" gets advice', async (typed, advice) => {
  await expect(country(typed)).rejects.toThrow(advice);
});

test('a pair may hold a name with a comma', () => {
  expect(splitPair('Korea, Republic of,France')).toEqual(['Korea, Republic of', 'France']);
});

test('every sector of the job has a name', () => {
  expect([...SECTOR_NAMES.keys()]).toEqual([...SECTORS]);
});

describeRealData("GDELT's list of countries", () => {
  test('every code in it has a name, and no name in it leads to another code', async () => {
    const lines = readFileSync(realPath('data/lookups/CAMEO.country.txt'), 'utf8').trim().split(/\r?\n/).slice(1);
    const listed = lines.map((line) => line.split('\t'));
    expect(listed.filter(([code]) => countryOf(code)?.cameo[0] !== code)).toEqual([]);
    const found = await Promise.all(listed.map(([, name]) => country(name).catch(() => undefined)));
    expect(listed.filter(([code], index) => found[index] && found[index] !== code)).toEqual([]);
    // The rest are misspelt or formal there, such as Columbia.
    expect(found.filter(Boolean).length / listed.length).toBeGreaterThan(0.95);
  });
});
