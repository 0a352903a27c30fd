import { CloudFormationClient, DescribeStacksCommand } from '@aws-sdk/client-cloudformation';
import { messageOf, RunError, UsageError } from '../contracts/errors.ts';
import type { Services, Sources } from '../contracts/ports.ts';
import type { RunRequest } from '../contracts/request.ts';
import { isS3 } from '../intake/address.ts';
import { diskSources } from '../local/disk-sources.ts';
import { runName } from '../pipeline/report/report-files.ts';
import { prepare } from '../pipeline/stages/prepare.ts';
import { nameOf, QUICK_CALLS } from './clients.ts';
import { createDynamo } from './dynamo-state.ts';
import { patientRetries } from './retries.ts';
import { createS3 } from './s3-objects.ts';
import { type StackSettings, stackServices } from './services.ts';
import { createSqs, type QueueUrls, sqsQueue } from './sqs-queue.ts';
import { dropManifest } from './triggers/manifests.ts';
import { uploadInputs } from './uploads.ts';

export interface Stack {
  /** Its sources reach this machine's disk too. */
  services: Services;
  /** False for a stack of an earlier release, whose outputs do not name its queues. */
  canSend: boolean;
  /** Returns the run's name as soon as its manifest is dropped. */
  start(request: RunRequest): Promise<string>;
}

export async function openStack(name: string, disk: Sources = diskSources()): Promise<Stack> {
  const settings = await findSettings(name);
  const s3 = createS3();
  const remote = stackServices(settings, { s3, dynamo: createDynamo() });
  const services: Services = {
    ...remote,
    sources: withDisk(remote.sources, disk),
    queue: settings.queues
      ? sqsQueue(createSqs(), settings.queues)
      : {
          send: () =>
            Promise.reject(new RunError(`The stack ${name} is of an earlier release. Deploy this one first.`)),
        },
    log: () => {},
  };
  return {
    services,
    canSend: settings.queues !== undefined,
    async start(asked) {
      // Wrong usage shows here, before anything is uploaded.
      const preparation = await prepare(asked, undefined, services);
      const token = services.uniqueToken();
      const inputs = await uploadInputs(preparation, { s3, bucket: settings.bucket, token }, services);
      const run = runName(services.now(), token);
      await dropManifest(services.lake, run, { ...preparation.request, inputs, allowedHosts: undefined });
      return run;
    },
  };
}

async function findSettings(name: string): Promise<StackSettings & { queues?: QueueUrls }> {
  if (!/^(arn:\S+|[a-z][a-z0-9-]*)$/i.test(name)) {
    throw new UsageError(`${JSON.stringify(name)} cannot name a stack. Give the name that you gave to sam deploy.`);
  }
  const client = new CloudFormationClient({ ...QUICK_CALLS, retryStrategy: patientRetries(3) });
  const region = await client.config.region().catch(() => {
    throw new UsageError(`No AWS region is set. Set AWS_REGION to the region of the stack ${name}.`);
  });
  const { Stacks: [stack] = [] } = await client.send(new DescribeStacksCommand({ StackName: name })).catch((error) => {
    throw explained(error, name, region);
  });
  const outputs = new Map(stack?.Outputs?.map(({ OutputKey, OutputValue }) => [OutputKey, OutputValue]));
  const output = (key: string) => {
    const value = outputs.get(key);
    if (value !== undefined) return value;
    throw new UsageError(
      `The stack ${name} (${stack?.StackStatus}) has no output ${key}. Check that it is a fanlake stack, and that its deployment has ended.`,
    );
  };
  return {
    bucket: output('LakeBucket'),
    table: output('StateTable'),
    allowedHosts: output('AllowedHosts'),
    inputBuckets: output('InputBuckets'),
    queues: outputs.has('MapQueueUrl') ? { map: output('MapQueueUrl'), reduce: output('ReduceQueueUrl') } : undefined,
  };
}

function explained(error: unknown, name: string, region: string): RunError {
  if (nameOf(error) === 'ValidationError') {
    return new UsageError(`There is no stack ${name} in ${region}. Check AWS_REGION and AWS_PROFILE, or deploy it.`);
  }
  const advice = 'Check AWS_PROFILE and its credentials, or sign in again.';
  return new RunError(`Could not look up the stack ${name}: ${messageOf(error)}. ${advice}`, { cause: error });
}

function withDisk(s3: Sources, disk: Sources): Sources {
  return {
    find: (address, namedOnly) => (isS3(address) ? s3 : disk).find(address, namedOnly),
    open: (file, pinned) => (isS3(file.address) ? s3 : disk).open(file, pinned),
  };
}
