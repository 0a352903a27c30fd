import { isAbsolute } from 'node:path';
import { CloudFormationClient, DescribeStacksCommand } from '@aws-sdk/client-cloudformation';
import { messageOf, RunError, UsageError } from '../contracts/errors.ts';
import type { Recipe } from '../contracts/job.ts';
import type { Services, Sources } from '../contracts/ports.ts';
import type { RunRequest } from '../contracts/request.ts';
import { isS3 } from '../intake/address.ts';
import { identifyText } from '../intake/data-files.ts';
import { resolveRequest } from '../intake/resolve.ts';
import { JOB_NAMES, loadBuiltInJob } from '../jobs/registry.ts';
import { runName } from '../pipeline/report/report-files.ts';
import { prepare } from '../pipeline/stages/prepare.ts';
import { nameOf, QUICK_CALLS } from './clients.ts';
import { createDynamo } from './dynamo-state.ts';
import { patientRetries } from './retries.ts';
import { createS3 } from './s3-objects.ts';
import { listOf, type StackSettings, stackServices } from './services.ts';
import { createSqs, type QueueUrls, sqsQueue } from './sqs-queue.ts';
import { noSuchJob } from './stack-jobs.ts';
import { dropManifest } from './triggers/manifests.ts';
import { uploadInputs } from './uploads.ts';

export interface Stack {
  /** Its `sources` read this machine's disk as well as S3. */
  services: Services;
  /** False for a stack of an earlier release, whose outputs do not name its queues. */
  canSend: boolean;
  /** Uploads the inputs and a manifest, and returns the run's name without waiting for the run. */
  start(request: RunRequest): Promise<string>;
}

/** `loadJob` gives the jobs that this machine has: the built-in ones, and a module that the user named. */
export async function openStack(name: string, disk: Sources, loadJob = loadBuiltInJob): Promise<Stack> {
  const settings = await findSettings(name);
  const s3 = createS3();
  const { ownJobs } = settings;
  const loadDeployed = async (reference: string) => {
    if (ownJobs.includes(reference)) {
      throw new UsageError(`This needs the code of ${reference}. Give the path of its module in place of its name.`);
    }
    const names = [...JOB_NAMES, ...ownJobs];
    const job = names.includes(reference) || isAbsolute(reference) ? await loadJob(reference) : undefined;
    if (job && names.includes(job.name)) return job;
    throw noSuchJob(job?.name ?? reference, names);
  };
  const remote = stackServices(settings, { s3, dynamo: createDynamo() }, loadDeployed);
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
      const request = await resolveRequest(asked, undefined, services);
      // `prepare` finds usage errors before anything is uploaded. It is skipped for a job whose code only the stack
      // has.
      const preparation =
        request.job && ownJobs.includes(request.job)
          ? { request, job: { name: request.job }, recipe: { identify: identifyText } as Recipe }
          : await prepare(request, undefined, services);
      const token = services.uniqueToken();
      const inputs = await uploadInputs(preparation, { s3, bucket: settings.bucket, token }, services);
      const run = runName(services.now(), token);
      await dropManifest(services.lake, run, {
        ...preparation.request,
        job: preparation.job.name,
        inputs,
        allowedHosts: undefined,
      });
      return run;
    },
  };
}

async function findSettings(name: string): Promise<StackSettings & { queues?: QueueUrls; ownJobs: string[] }> {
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
    ownJobs: listOf(outputs.get('OwnJobs') ?? '').filter((job) => job !== 'none'),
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
