import type { AttributeValue } from '@aws-sdk/client-dynamodb';
import type { Json } from '../contracts/job.ts';
import type { Item } from '../contracts/ports.ts';

/*
 * Converts items to and from DynamoDB's own attribute types, so that they are readable in the console. Some values have
 * no such form: a number out of range, half a surrogate pair, an unusual key, very deep nesting. Those are stored as
 * text in a string set, a type that is used for nothing else.
 * https://docs.aws.amazon.com/amazondynamodb/latest/developerguide/Constraints.html
 */

export type Attributes = Record<string, AttributeValue>;

type Field = Json | Uint8Array;

const DEEPEST = 30;
const LONE_SURROGATE = /\p{Surrogate}/u;

export function attributesOf(fields: { readonly [name: string]: Field | undefined }, depth = 0): Attributes {
  const attributes: Attributes = {};
  for (const [name, value] of Object.entries(fields)) {
    if (value !== undefined) attributes[name] = attributeOf(value, depth);
  }
  return attributes;
}

export function itemOf(attributes: Attributes): Item {
  return fieldsOf(attributes) as Item;
}

function attributeOf(value: Field, depth: number): AttributeValue {
  if (value === null) return { NULL: true };
  if (typeof value === 'boolean') return { BOOL: value };
  if (typeof value === 'number')
    return fits(value) ? { N: String(value) } : { SS: [Object.is(value, -0) ? '-0' : String(value)] };
  if (typeof value === 'string') return LONE_SURROGATE.test(value) ? asText(value) : { S: value };
  if (value instanceof Uint8Array) return { B: value };
  if (depth === DEEPEST) return asText(value);
  if (isList(value)) return { L: value.map((member) => attributeOf(member, depth + 1)) };
  return Object.keys(value).some(isOddKey) ? asText(value) : { M: attributesOf(value, depth + 1) };
}

function fieldsOf(attributes: Attributes): Record<string, Field> {
  const fields: Record<string, Field> = {};
  for (const [name, attribute] of Object.entries(attributes)) fields[name] = fieldOf(attribute);
  return fields;
}

function fieldOf({ S, N, B, BOOL, L, M, NS, SS }: AttributeValue): Field {
  if (N !== undefined) return Number(N);
  if (L) return L.map(fieldOf) as Json;
  if (M) return fieldsOf(M) as Json;
  if (NS) return NS.map(Number).sort((a, b) => a - b);
  if (SS?.[0]) return /^["[{]/.test(SS[0]) ? JSON.parse(SS[0]) : Number(SS[0]);
  return S ?? B ?? BOOL ?? null;
}

const asText = (value: Json): AttributeValue => ({ SS: [JSON.stringify(value)] });
const isList = (value: Json): value is readonly Json[] => Array.isArray(value);
const isOddKey = (key: string): boolean => key === '' || key.startsWith('__') || LONE_SURROGATE.test(key);
const fits = (value: number): boolean => Object.is(value, 0) || (Math.abs(value) >= 1e-128 && Math.abs(value) < 1e125);
