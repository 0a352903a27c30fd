import type { Table } from '@aws-sdk/client-glue';
import { s3Lake } from '../../lib/aws/s3-lake.ts';
import type { Lake } from '../../lib/contracts/ports.ts';
import { refusal } from './calls.ts';
import { allows, functionsOf, type StackFunction } from './functions.ts';
import { Instances, type Outcome } from './instances.ts';
import { type Clients, clientsAt, createResources } from './resources.ts';
import { type Layer, type Servers, startServers } from './servers.ts';
import { type BusEvent, describeStack, eventBus, glueCatalog } from './stand-ins.ts';
import { fail, ROOT, readTemplate, type Template } from './template.ts';
import { connectTriggers, type Poll } from './triggers.ts';

/** template.yaml on this machine: its resources on local servers, and its built bundles behind its triggers. */
export interface LocalStack extends Servers {
  template: Template;
  functions: StackFunction[];
  clients: Clients;
  lake: Lake;
  /** Calls that a function's role does not allow. They were refused. */
  denied: string[];
  /** What was put on EventBridge, and what Glue holds. */
  events: BusEvent[];
  glueTables: Map<string, Table>;
  /** By the function's folder name. It may be replaced, to stand between the triggers and the functions. */
  invoke(name: string, event: unknown): Promise<Outcome>;
  /** Delivers events and messages until none is left. Nothing is delivered otherwise. */
  settle(): Promise<void>;
}

export interface StackOptions {
  port?: number;
  /** The address to listen on, instead of 127.0.0.1. */
  host?: string;
  /** What `fanlake bundle` wrote, instead of this checkout. */
  application?: string;
  parameters?: Record<string, string>;
  /** How many calls of each function may be under way. */
  concurrency?: number;
  onLog?(line: string): void;
}

export async function startStack(options: StackOptions = {}): Promise<LocalStack> {
  const { port, host, application = ROOT, parameters, concurrency = 2, onLog = () => {} } = options;
  const servers = await startServers(port, host);
  const { endpoint } = servers;
  // Unless told otherwise, a local stack can download from nowhere.
  const template = readTemplate(endpoint, { AllowedHosts: 'none.invalid', ...parameters }, application);
  const functions = functionsOf(template);
  const clients = clientsAt(endpoint);
  const instances = new Instances(endpoint, onLog, application);
  const polls: Poll[] = [];
  const stack: LocalStack = {
    ...servers,
    template,
    functions,
    clients,
    lake: s3Lake(clients.s3, template.outputs.LakeBucket ?? ''),
    denied: [],
    events: [],
    glueTables: new Map(),
    invoke: (name, event) =>
      instances.invoke(
        functions.find((lambda) => lambda.name === name) ?? fail(`There is no function ${name}.`),
        event,
      ),
    async settle() {
      const round = () => Promise.all(polls.map((poll) => drain(poll, concurrency)));
      // A receive that finds nothing may itself have moved a message to a dead-letter queue, hence two quiet rounds.
      for (let quiet = 0; quiet < 2; ) quiet = (await round()).includes(true) ? 0 : quiet + 1;
    },
    async stop() {
      instances.stop();
      await servers.stop();
    },
  };
  servers.layers.push(
    enforceRoles(functions, stack.denied),
    describeStack(template),
    eventBus(stack.events),
    glueCatalog(template, stack.glueTables),
  );
  await createResources(template, clients);
  polls.push(...(await connectTriggers(template, functions, endpoint, (name, event) => stack.invoke(name, event))));
  return stack;
}

/** Delivers a trigger's batches, `concurrency` at a time, until it has none. False if it had none to begin with. */
async function drain(poll: Poll, concurrency: number): Promise<boolean> {
  const first = await poll();
  if (!first) return false;
  const deliverRest = async () => {
    for (let delivery = await poll(); delivery; delivery = await poll()) await delivery();
  };
  await Promise.all([first().then(deliverRest), ...Array.from({ length: concurrency - 1 }, deliverRest)]);
  return true;
}

/** The servers check no permissions. Callers that are not functions stand for the account's owner. */
function enforceRoles(functions: readonly StackFunction[], denied: string[]): Layer {
  return async (call, next) => {
    const role = functions.find(({ id }) => id === call.caller)?.statements;
    const lacking = role && call.needs.find(({ action, resource }) => !allows(role, action, resource));
    if (!lacking) return next(call);
    const message = `${call.caller} may not ${lacking.action} on ${lacking.resource}`;
    denied.push(message);
    return refusal(call, 403, 'AccessDenied', message);
  };
}
