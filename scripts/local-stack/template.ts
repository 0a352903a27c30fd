import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { parse, type Tags } from 'yaml';

export const ROOT = resolve(import.meta.dirname, '../..');
export const STACK_NAME = 'fanlake';
export const ACCOUNT = '000000000000';
export const REGION = 'us-east-1';

type Fields = Record<string, unknown>;

/** template.yaml with its parameters and references filled in, as CloudFormation would. */
export interface Template {
  outputs: Record<string, string>;
  /** The properties of each resource of a type, by logical id. The caller says what it expects of them. */
  resources<T>(type: string): Map<string, T>;
  globals: Fields;
}

interface Source {
  Parameters?: Record<string, { Default: unknown; AllowedPattern?: string }>;
  Globals?: { Function: Fields };
  Resources: Record<string, { Type: string; Condition?: string; Properties?: Fields }>;
  Conditions: Fields;
  Outputs?: Record<string, { Value: unknown }>;
}

/** `!Ref x` is `{ '!Ref': x }`. */
const INTRINSICS: Tags = ['Ref', 'Sub', 'GetAtt', 'Join', 'Split', 'Not', 'Equals'].flatMap((name) => [
  { tag: `!${name}`, resolve: (text: string) => ({ [`!${name}`]: text }) },
  { tag: `!${name}`, collection: 'seq', resolve: (list) => ({ [`!${name}`]: list.toJSON() }) },
]);

export function readTemplate(
  endpoint: string,
  parameters: Record<string, string> = {},
  folder = ROOT,
  file = 'template.yaml',
): Template {
  const source: Source = parse(readFileSync(resolve(folder, file), 'utf8'), { customTags: INTRINSICS });
  const known = new Map([
    ['AWS::StackName', STACK_NAME],
    ['AWS::AccountId', ACCOUNT],
    ['AWS::Region', REGION],
    ['AWS::Partition', 'aws'],
  ]);
  for (const [name, { Default }] of Object.entries(source.Parameters ?? {})) known.set(name, String(Default));
  for (const [name, value] of Object.entries(parameters)) {
    const pattern = source.Parameters?.[name]?.AllowedPattern ?? '.*';
    if (!known.has(name) || !new RegExp(`^(${pattern})$`).test(value)) throw new Error(`${name} cannot be ${value}.`);
    known.set(name, value);
  }

  const lookUp = (reference: string): string => {
    const [id = '', attribute] = reference.split('.');
    const resource = source.Resources[id];
    if (!resource) return known.get(reference) ?? fail(`template.yaml has no ${reference}.`);
    const name = String(
      fill(
        resource.Properties?.BucketName ??
          resource.Properties?.TableName ??
          (resource.Properties?.DatabaseInput as Fields | undefined)?.Name ??
          id,
      ),
    );
    if (attribute === 'Arn') return arnOf(resource.Type, name);
    return resource.Type === 'AWS::SQS::Queue' && !attribute ? `${endpoint}/${ACCOUNT}/${name}` : name;
  };
  const call = (intrinsic: string, argument: unknown): unknown => {
    const [first, second] = [argument].flat() as [string, unknown];
    if (intrinsic === '!Ref' || intrinsic === '!GetAtt') return lookUp(first);
    if (intrinsic === '!Not') return !first;
    if (intrinsic === '!Equals') return first === second;
    if (intrinsic === '!Join') return (second as string[]).join(first);
    if (intrinsic === '!Split') return String(second).split(first);
    return first.replace(/\$\{(!?)(.+?)\}/g, (_, literal, name) =>
      literal ? `\${${name}}` : String((second as Fields | undefined)?.[name] ?? lookUp(name)),
    );
  };
  const fill = (value: unknown): unknown => {
    if (Array.isArray(value)) return value.map(fill);
    if (typeof value !== 'object' || value === null) return value;
    const entries = Object.entries(value).map(([key, inner]) => [key, fill(inner)] as const);
    const [first] = entries;
    return first?.[0].startsWith('!') ? call(...first) : Object.fromEntries(entries);
  };

  return {
    globals: fill(source.Globals?.Function) as Fields,
    outputs: Object.fromEntries(
      Object.entries(source.Outputs ?? {}).map(([key, { Value }]) => [key, String(fill(Value))]),
    ),
    resources: <T>(type: string) =>
      new Map(
        Object.entries(source.Resources)
          .filter(([, { Type, Condition }]) => Type === type && (!Condition || fill(source.Conditions[Condition])))
          .map(([id, { Properties = {} }]) => [id, fill(Properties) as T]),
      ),
  };
}

export function arnOf(type: string, name: string): string {
  if (type === 'AWS::S3::Bucket') return `arn:aws:s3:::${name}`;
  const service = type.split('::')[1]?.toLowerCase();
  return `arn:aws:${service}:${REGION}:${ACCOUNT}:${service === 'dynamodb' ? 'table/' : ''}${name}`;
}

/** A resource that has no name in the template goes by its logical id. */
export const nameIn = (arn: string): string => arn.slice(arn.lastIndexOf(':') + 1);

export function fail(message: string): never {
  throw new Error(message);
}
