import { UsageError } from '../contracts/errors.ts';
import { folded, nearest, oneOf } from '../formats/text/suggest.ts';
import { EVENT_TYPES } from './event-codes.ts';

/** What `--type` can mean: all events whose code starts with one of `codes`. */
export type Choice = { label: string; codes: string[]; words: string[] };

/** Other words for types, CAMEO's verbs among them. */
const OTHER_WORDS: Record<string, string> = {
  '01': 'public statement, make public statement',
  '03': 'intent, express intent to cooperate',
  '04': 'consult',
  '05': 'diplomacy',
  '07': 'provide aid',
  '08': 'yield',
  '09': 'investigate',
  '11': 'disapprove',
  '12': 'reject',
  '13': 'threaten',
  '15': 'force posture, exhibit force posture',
  '16': 'reduce relations',
  '17': 'coerce',
  '19': 'fight',
  '145': 'riot',
  '163': 'sanction, embargo',
};

const ROOTS = EVENT_TYPES.filter(({ code, root }) => code === root);
const rootsWhere = (test: (root: string) => boolean) => ROOTS.map(({ code }) => code).filter(test);

const CHOICES: readonly Choice[] = [
  // GDELT's QuadClass 1 and 2, and 3 and 4.
  { label: 'Cooperation', codes: rootsWhere((root) => root < '10'), words: [] },
  { label: 'Conflict', codes: rootsWhere((root) => root >= '10'), words: [] },
  ...[...EVENT_TYPES]
    .sort((a, b) => a.code.length - b.code.length)
    .map(({ code, label }) => ({ label, codes: [code], words: [code, ...(OTHER_WORDS[code]?.split(', ') ?? [])] })),
];

/** The events that a code or a word means. Throws a `UsageError` with suggestions. */
export function findEventType(typed: string): Choice {
  const wanted = folded(typed).replace(/^\d$/, '0$&');
  const isCalled = (spelling: string) => [folded(spelling), `${folded(spelling)}s`].includes(wanted);
  const found = CHOICES.find(({ label, words }) => [label, ...words].some(isCalled));
  if (found) return found;

  const near = /^\d+$/.test(wanted)
    ? CHOICES.filter(({ words }) => words[0] === `0${wanted}`)
    : nearest(typed, CHOICES, ({ label, words }) => [label, ...words, ...label.split(' ').filter(isLong)]);
  const advice =
    near.length > 0
      ? `Did you mean ${oneOf(near.map(({ label, words: [code] }) => (code ? `${label} (${code})` : label)))}?`
      : `Type a code, or one of: ${ROOTS.map(({ label }) => label.toLowerCase()).join(', ')}, cooperation, conflict.`;
  throw new UsageError(
    `There is no event type ${JSON.stringify(typed)}. ${advice}\nFor all: fanlake sql "FROM event_codes"`,
  );
}

const isLong = (word: string) => word.length > 3;
