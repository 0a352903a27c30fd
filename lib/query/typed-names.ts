import { UsageError } from '../contracts/errors.ts';
import { COUNTRIES, type Country } from '../gdelt/countries.ts';
import { SECTOR_NAMES, STATE_NAMES } from '../gdelt/states.ts';
import { folded, nearest, oneOf } from './suggest.ts';

type Named = Pick<Country, 'name' | 'codes' | 'aliases'>;

/** Whether the data has a code that no table of names has. */
export type HasCode = (code: string) => Promise<boolean>;

const named = (names: ReadonlyMap<string, string>, prefix = ''): Named[] =>
  [...names].map(([code, name]) => ({ name, codes: [code], aliases: [prefix + code] }));

const KINDS = {
  country: { all: COUNTRIES, hint: 'Type a CAMEO or ISO code or an English name, such as FRA, FR or France.' },
  state: { all: named(STATE_NAMES, 'US'), hint: 'Type a postal code or a name, such as CA or California.' },
  sector: { all: named(SECTOR_NAMES), hint: `Choose ${oneOf([...SECTOR_NAMES.keys()])}.` },
};

const spellingsOf = ({ name, codes, aliases }: Named) => [name, ...codes, ...aliases];

function matching(all: readonly Named[], typed: string): Named[] {
  const wanted = folded(typed);
  return all.filter((entry) => spellingsOf(entry).some((spelling) => folded(spelling) === wanted));
}

/** The codes under which the data may have what was typed. */
export async function codesOf(kind: keyof typeof KINDS, typed: string, hasCode: HasCode): Promise<string[]> {
  const { all, hint } = KINDS[kind];
  const found = matching(all, typed);
  if (found[0] && found.length === 1) return found[0].codes;
  const choices = (entries: Named[]) => oneOf(entries.map(({ name, codes }) => `${name} (${codes[0]})`));
  if (found.length > 1) throw new UsageError(`${JSON.stringify(typed)} can mean ${choices(found)}. Type the code.`);
  for (const code of new Set([typed.trim(), typed.trim().toUpperCase()])) if (await hasCode(code)) return [code];
  const near = nearest<Named>(typed, all, spellingsOf);
  const advice = near.length > 0 ? `Did you mean ${choices(near)}?` : hint;
  throw new UsageError(`There is no ${kind} ${JSON.stringify(typed)}. ${advice}`);
}

/** `FRA,ARG`, or two names that may have commas of their own. */
export function splitPair(pair: string | readonly string[]): [string, string] {
  const words = typeof pair === 'string' ? pair.split(',') : pair;
  const splits = words
    .slice(1)
    .map((_, at): [string, string] => [words.slice(0, at + 1).join(), words.slice(at + 1).join()]);
  const [split] = splits.filter((sides) =>
    sides.every((side) => (splits.length > 1 ? matching(COUNTRIES, side).length > 0 : side.trim() !== '')),
  );
  if (split) return split;
  throw new UsageError(`--pair takes two countries, as in --pair FRA,ARG. For one country, use --country FRA.`);
}
