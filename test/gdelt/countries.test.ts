import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { COUNTRIES, countryOfFips } from '../../lib/gdelt/countries.ts';
import { countriesCalled, doubtAbout, findCountry, placeCodes, spellingOf } from '../../lib/gdelt/find-country.ts';
import { describeRealData, realPath } from '../support/real-data.ts';

test.each([
  ['Russia', ['RUS'], ['RS']],
  ['RS', ['SRB'], ['RI', 'RB']],
  ['china', ['CHN'], ['CH']],
  ['CH', ['CHE'], ['SZ']],
  ['UP', ['UKR'], ['UP']],
  ['Austria', ['AUT'], ['AU']],
  ['Guinea', ['GIN'], ['GV']],
  ['Slovakia', ['SVK'], ['LO']],
  ['ROU', ['ROM', 'ROU'], ['RO']],
  ['Palestine', ['PSE'], ['WE', 'GZ']],
  ['Europe', ['EUR'], []],
  ['Spratly Islands', [], ['PG']],
])('%s is %j as an actor and %j as a place', (typed, cameo, fips) => {
  expect(findCountry(typed)).toMatchObject({ cameo, fips });
});

test("a country's fixed spelling and its name both lead back to it", () => {
  for (const country of COUNTRIES)
    expect([spellingOf(country), country.name].map(findCountry)).toEqual([country, country]);
});

test('only the parts of Palestine share a FIPS code', () => {
  const codes = COUNTRIES.flatMap(({ fips }) => fips);
  expect(codes.filter((code, index) => codes.indexOf(code) < index)).toEqual(['GZ', 'WE']);
  expect(countryOfFips('GZ')?.name).toBe('Gaza Strip');
});

test('two letters that mean another country in FIPS are explained, and a region is no place', () => {
  expect(doubtAbout('ch')).toMatch(/Switzerland.*China/);
  expect(['FR', 'UK', 'UP', 'DE', 'China'].map(doubtAbout)).toEqual(Array(5).fill(undefined));
  expect(() => placeCodes(findCountry('EUR'))).toThrow('no code for Europe');
});

describeRealData("GDELT's list of FIPS codes", () => {
  test('every code in it has a name, and its names lead to their codes', () => {
    const lines = readFileSync(realPath('data/lookups/FIPS.country.txt'), 'utf8').trim().split(/\r?\n/);
    const listed = lines.map((line) => line.split('\t'));
    expect(listed.filter(([code]) => !countryOfFips(code))).toEqual([]);
    const known = listed.filter(([, name]) => countriesCalled(name).length === 1);
    expect(known.length / listed.length).toBeGreaterThan(0.9);
    // The list is wrong there: in GDELT's files, GV is Guinea.
    expect(known.filter(([code, name]) => !findCountry(name).fips.includes(code))).toEqual([
      ['GV', 'Equatorial Guinea'],
    ]);
  });
});
