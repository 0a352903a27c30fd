import { UsageError } from '../contracts/errors.ts';
import { folded, nearest, oneOf } from '../formats/text/suggest.ts';
import { countriesCalled, doubtAbout, findCountry, placeCodes } from '../gdelt/find-country.ts';
import { SECTOR_NAMES, STATE_NAMES } from '../gdelt/states.ts';

/** Whether the data has this code. It lets users ask for a code that fanlake's tables of names lack. */
export type HasCode = (code: string) => Promise<boolean>;

const KINDS = {
  state: { names: STATE_NAMES, prefix: 'US', hint: 'Type a postal code or a name, such as CA or California.' },
  sector: { names: SECTOR_NAMES, prefix: '', hint: `Choose ${oneOf([...SECTOR_NAMES.keys()])}.` },
};

/** The codes under which the data's actor columns may have the country that was typed. */
export async function actorCodes(typed: string, hasCode: HasCode): Promise<string[]> {
  const unlisted = countriesCalled(typed).length === 0 && (await codeInData(typed, hasCode));
  if (unlisted) return [unlisted];
  const { name, cameo } = findCountry(typed);
  if (cameo.length > 0) return cameo;
  throw new UsageError(`GDELT knows ${name} as a place, and never as an actor. Try: fanlake query events`);
}

/** The codes of a typed country in the data's place columns, with a note if they may not be what was meant. */
export function typedPlace(typed: string): { codes: string[]; notes: string[] } {
  const doubt = doubtAbout(typed);
  return { codes: placeCodes(findCountry(typed)), notes: doubt ? [doubt] : [] };
}

export async function codeOf(kind: keyof typeof KINDS, typed: string, hasCode: HasCode): Promise<string> {
  const { names, prefix, hint } = KINDS[kind];
  const spellingsOf = ([code, name]: [string, string]) => [name, code, prefix + code];
  const found = [...names].find((entry) => spellingsOf(entry).map(folded).includes(folded(typed)));
  const code = found?.[0] ?? (await codeInData(typed, hasCode));
  if (code) return code;
  const near = nearest(typed, [...names], spellingsOf).map(([code, name]) => `${name} (${code})`);
  const advice = near.length > 0 ? `Did you mean ${oneOf(near)}?` : hint;
  throw new UsageError(`There is no ${kind} ${JSON.stringify(typed)}. ${advice}`);
}

async function codeInData(typed: string, hasCode: HasCode): Promise<string | undefined> {
  for (const code of new Set([typed.trim(), typed.trim().toUpperCase()])) if (await hasCode(code)) return code;
}

/** `FRA,ARG`, or two names that may have commas of their own. */
export function splitPair(pair: string | readonly string[]): [string, string] {
  const words = typeof pair === 'string' ? pair.split(',') : pair;
  const splits = words
    .slice(1)
    .map((_, at): [string, string] => [words.slice(0, at + 1).join(), words.slice(at + 1).join()]);
  const [split] = splits.filter((sides) =>
    sides.every((side) => (splits.length > 1 ? countriesCalled(side).length > 0 : side.trim() !== '')),
  );
  if (split) return split;
  throw new UsageError(`--pair takes two countries, as in --pair FRA,ARG. For one country, use --country FRA.`);
}
