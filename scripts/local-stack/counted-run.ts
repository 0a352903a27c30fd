import { predictUsage } from '../../lib/aws/cost/estimate.ts';
import { PLATFORM_LOG_BYTES } from '../../lib/aws/cost/meter.ts';
import type { Usage } from '../../lib/aws/cost/prices.ts';
import { stackServices } from '../../lib/aws/services.ts';
import { dropManifest } from '../../lib/aws/triggers/manifests.ts';
import type { Counters } from '../../lib/contracts/ports.ts';
import type { Report } from '../../lib/contracts/report.ts';
import type { RunRequest } from '../../lib/contracts/request.ts';
import { addReasons } from '../../lib/contracts/row-counts.ts';
import { readReport, runName } from '../../lib/pipeline/report/report-files.ts';
import { preview } from '../../lib/pipeline/stages/preview.ts';
import type { LocalStack } from './stack.ts';
import { fail } from './template.ts';

/** Runs a request on a local stack, with what a dry run just before it predicted. The report has what was counted. */
export async function countedRun(
  stack: LocalStack,
  request: RunRequest,
): Promise<{ predicted: Usage; report: Report }> {
  const { LakeBucket = '', StateTable = '', AllowedHosts = '' } = stack.template.outputs;
  const settings = { bucket: LakeBucket, table: StateTable, allowedHosts: AllowedHosts, inputBuckets: '' };
  const services = { ...stackServices(settings, stack.clients), queue: { send: async () => {} }, log: () => {} };
  const predicted = predictUsage(await preview(request, services));

  const run = runName(Date.now(), 'counted');
  await dropManifest(stack.lake, run, request);
  await stack.settle();
  return { predicted, report: (await readReport(stack.lake, run)) ?? fail(`The run ${run} did not end.`) };
}

/** Counts what the servers see of the functions' calls. Each use of the result gives the usage since the one before. */
export function usageSeen(stack: LocalStack, isCounted = (_id: string) => true): () => Counters {
  let seen: Counters = {};
  stack.layers.unshift(async (call, next) => {
    const reply = await next(call);
    const { caller, service, operation } = call;
    if (!caller.endsWith('Function') || !isCounted(caller)) return reply;
    const { ConsumedCapacity = [], Messages = [] } = service === 's3' ? {} : JSON.parse(String(reply?.body));
    const isRead = /Get|Head|Query|Scan/.test(operation);
    for (const { CapacityUnits } of [ConsumedCapacity].flat()) {
      addReasons(seen, { [isRead ? 'read_units' : 'write_units']: CapacityUnits });
    }
    if (service === 's3' && !operation.startsWith('Delete'))
      addReasons(seen, { [isRead ? 's3_reads' : 's3_writes']: 1 });
    if (service === 'sqs' && (operation !== 'ReceiveMessage' || Messages.length > 0))
      addReasons(seen, { sqs_requests: 1 });
    return reply;
  });
  const { invoke } = stack;
  stack.invoke = (name, event) => {
    const id = stack.functions.find((lambda) => lambda.name === name)?.id ?? '';
    if (isCounted(id)) addReasons(seen, { lambda_calls: 1, log_bytes: PLATFORM_LOG_BYTES });
    return invoke(name, event);
  };
  return () => {
    const usage = seen;
    seen = {};
    return usage;
  };
}
