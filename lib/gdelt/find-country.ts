import { UsageError } from '../contracts/errors.ts';
import { folded, nearest, oneOf } from '../formats/text/suggest.ts';
import { COUNTRIES, type Country, countryOfFips } from './countries.ts';

const HINT = 'Type a CAMEO or ISO code or an English name, such as FRA, FR or France.';

const spellingsOf = ({ name, cameo, iso2, aliases }: Country) => [name, ...cameo, ...(iso2 ? [iso2] : []), ...aliases];

/** The countries that a name or a code can mean. Two letters are ISO's code, and FIPS's only where ISO has none. */
export function countriesCalled(typed: string): Country[] {
  const wanted = folded(typed);
  const found = COUNTRIES.filter((country) => spellingsOf(country).some((spelling) => folded(spelling) === wanted));
  const inFips = countryOfFips(wanted.toUpperCase());
  return found.length === 0 && inFips ? [inFips] : found;
}

/** The one country that a user means. Throws a `UsageError` with suggestions. */
export function findCountry(typed: string): Country {
  const found = countriesCalled(typed);
  if (found[0] && found.length === 1) return found[0];
  if (found.length > 1) throw new UsageError(`${JSON.stringify(typed)} can mean ${choices(found)}. Type the code.`);
  const near = nearest(typed, COUNTRIES, spellingsOf);
  const advice = near.length > 0 ? `Did you mean ${choices(near)}?` : HINT;
  throw new UsageError(`There is no country ${JSON.stringify(typed)}. ${advice}`);
}

/** One fixed spelling, which `findCountry` reads back. */
export function spellingOf({ cameo, name }: Country): string {
  return cameo[0] ?? name;
}

/** A country's codes in GDELT's place columns. Throws a `UsageError` for one that has none, such as a region. */
export function placeCodes({ name, fips }: Country): string[] {
  if (fips.length > 0) return fips;
  throw new UsageError(`GDELT's places have no code for ${name}. Type one country, such as France.`);
}

/** A sentence for two letters that are one country in ISO and another in GDELT's place columns. */
export function doubtAbout(typed: string): string | undefined {
  const code = folded(typed).toUpperCase();
  const [[taken], inFips] = [countriesCalled(typed), countryOfFips(code)];
  if (!taken || !inFips || taken === inFips) return undefined;
  return `${code} was read as ISO's code for ${taken.name}. In GDELT's place columns it is ${inFips.name}: for that, type the name.`;
}

function choices(countries: readonly Country[]): string {
  return oneOf(countries.map(({ name, cameo: [code] }) => (code ? `${name} (${code})` : name)));
}
