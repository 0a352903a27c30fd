import type { Table } from '@aws-sdk/client-glue';
import { type Reply, refusal } from './calls.ts';
import type { Layer } from './servers.ts';
import { STACK_NAME, type Template } from './template.ts';

/* The few calls that fanlake makes to services for which there is no server here. */

export type BusEvent = { source: string; 'detail-type': string; detail: unknown };

const json = (body: object): Reply => ({ status: 200, body: JSON.stringify(body) });

/** CloudFormation's DescribeStacks, by which `--stack` finds a stack. */
export function describeStack({ outputs }: Template): Layer {
  return async (call, next) => {
    if (call.service !== 'cloudformation') return next(call);
    const name = new URLSearchParams(call.body.toString()).get('StackName');
    if (name !== STACK_NAME) return refusal(call, 400, 'ValidationError', `Stack with id ${name} does not exist`);
    const members = Object.entries(outputs).map(
      ([key, value]) => `<member><OutputKey>${key}</OutputKey><OutputValue>${value}</OutputValue></member>`,
    );
    const stacks = `<Stacks><member><Outputs>${members.join('')}</Outputs></member></Stacks>`;
    const body = `<DescribeStacksResponse><DescribeStacksResult>${stacks}</DescribeStacksResult></DescribeStacksResponse>`;
    return { status: 200, body };
  };
}

/** EventBridge's PutEvents, into `events`. */
export function eventBus(events: BusEvent[]): Layer {
  return async (call, next) => {
    if (call.service !== 'events') return next(call);
    for (const { Source, DetailType, Detail } of JSON.parse(call.body.toString()).Entries) {
      events.push({ source: Source, 'detail-type': DetailType, detail: JSON.parse(Detail) });
    }
    return json({ FailedEntryCount: 0 });
  };
}

/** One Glue database in `tables`, with versions. It starts with the template's tables. */
export function glueCatalog(template: Template, tables: Map<string, Table>): Layer {
  let versions = 0;
  const put = (table: Table) => tables.set(table.Name ?? '', { ...table, VersionId: String(++versions) });
  for (const { TableInput } of template.resources<{ TableInput: Table }>('AWS::Glue::Table').values()) put(TableInput);
  return async (call, next) => {
    if (call.service !== 'glue') return next(call);
    if (call.operation === 'GetTables') return json({ TableList: [...tables.values()] });
    const { TableInput, Name = TableInput.Name, VersionId } = JSON.parse(call.body.toString());
    const current = tables.get(Name);
    if (current && call.operation === 'CreateTable') return refusal(call, 400, 'AlreadyExistsException');
    if (!current && call.operation !== 'CreateTable') return refusal(call, 400, 'EntityNotFoundException');
    if (VersionId && VersionId !== current?.VersionId) return refusal(call, 400, 'ConcurrentModificationException');
    if (TableInput) put(TableInput);
    else tables.delete(Name);
    return json({});
  };
}
