import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { EVENT_TYPES, eventType } from '../../lib/gdelt/event-codes.ts';
import { findEventType } from '../../lib/gdelt/find-event-type.ts';
import { describeRealData, realPath } from '../support/real-data.ts';

test('a subtype has its own words, and the score of its parent unless it has its own', () => {
  expect(['0233', '0334', '1452'].map(eventType)).toEqual([
    { code: '0233', root: '02', label: 'Appeal for humanitarian aid', goldstein: 3.4 },
    { code: '0334', root: '03', label: 'Offer of protection or peacekeepers', goldstein: 6 },
    { code: '1452', root: '14', label: 'Riot or violent protest for a change of policy', goldstein: -7.5 },
  ]);
});

test('every code and every label can be typed', () => {
  for (const { code, label } of EVENT_TYPES) {
    expect([code, label].map((typed) => findEventType(typed).codes)).toEqual([[code], [code]]);
  }
});

test.each([
  ['protset', 'Did you mean Protest (14)'],
  ['violent', 'Riot or violent protest (145)'],
  ['42', 'Did you mean Visit made (042)?'],
  ['zzzzzz', 'Type a code, or one of: statement, appeal'],
])('"%s" gets advice', (typed, advice) => {
  expect(() => findEventType(typed)).toThrow(advice);
});

describeRealData("GDELT's Goldstein scores", () => {
  test('are all there', () => {
    const lines = readFileSync(realPath('data/lookups/CAMEO.goldsteinscale.txt'), 'utf8')
      .trim()
      .split(/\r?\n/)
      .slice(1);
    const listed = lines.map((line) => line.split('\t')).map(([code, score]) => [code, Number(score)]);
    // That list has lost the line of 106.
    expect(Object.fromEntries(EVENT_TYPES.map(({ code, goldstein }) => [code, goldstein]))).toEqual({
      ...Object.fromEntries(listed),
      106: -5,
    });
  });
});
