import { basename } from 'node:path';
import { fail, nameIn, type Template } from './template.ts';

export type Statement = { Effect: string; Action: string | string[]; Resource: string | string[] };

type Document = { PolicyDocument: { Statement: Statement[] } };
type Variables = { Environment?: { Variables: Record<string, unknown> } };

export type Trigger =
  | { Type: 'SQS'; Properties: { Queue: string; BatchSize: number; FunctionResponseTypes?: string[] } }
  | {
      Type: 'S3';
      Properties: {
        Bucket: string;
        Events: string;
        Filter: { S3Key: { Rules: { Name: 'prefix' | 'suffix'; Value: string }[] } };
      };
    }
  | { Type: 'Schedule'; Properties: { Schedule: string } };

type Properties = Variables & {
  CodeUri: string;
  Role: string;
  MemorySize: number | string;
  Timeout: number;
  Events: Record<string, Trigger>;
  EventInvokeConfig?: { MaximumRetryAttempts: number; DestinationConfig: { OnFailure: { Destination: string } } };
};

/** A function as the template describes it. */
export type StackFunction = Properties & {
  /** Its logical id, and its folder: `DeadLetterFunction` and `dead-letter`. */
  id: string;
  name: string;
  handler: string;
  environment: Record<string, string>;
  statements: Statement[];
};

export function functionsOf(template: Template): StackFunction[] {
  const roles = template.resources<{ Policies: Document[]; ManagedPolicyArns?: string[] }>('AWS::IAM::Role');
  const managed = template.resources<Document>('AWS::IAM::ManagedPolicy');
  const globals = template.globals as Variables & { Handler: string };
  return [...template.resources<Properties>('AWS::Serverless::Function')].map(([id, properties]) => {
    const { Policies, ManagedPolicyArns = [] } = roles.get(nameIn(properties.Role)) ?? fail(`${id} has no role.`);
    const policies = [...Policies, ...ManagedPolicyArns.flatMap((policy) => managed.get(policy) ?? [])];
    const variables = Object.entries({ ...globals.Environment?.Variables, ...properties.Environment?.Variables });
    return {
      ...properties,
      id,
      name: basename(properties.CodeUri),
      handler: globals.Handler,
      environment: Object.fromEntries(variables.map(([name, value]) => [name, String(value)])),
      statements: policies.flatMap(({ PolicyDocument }) => PolicyDocument.Statement),
    };
  });
}

/** IAM's rule, for policies of plain Allow statements. */
export function allows(statements: readonly Statement[], action: string, resource: string): boolean {
  const matches = (patterns: string | string[], text: string) =>
    [patterns]
      .flat()
      .some((pattern) => new RegExp(`^${pattern.replace(/[^\w*]/g, '\\$&').replaceAll('*', '.*')}$`, 's').test(text));
  return statements.some(
    ({ Effect, Action, Resource }) => Effect === 'Allow' && matches(Action, action) && matches(Resource, resource),
  );
}
