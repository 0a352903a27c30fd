import { predictUsage } from '../../lib/aws/cost/estimate.ts';
import type { Usage } from '../../lib/aws/cost/prices.ts';
import { stackServices } from '../../lib/aws/services.ts';
import { dropManifest } from '../../lib/aws/triggers/manifests.ts';
import type { Report } from '../../lib/contracts/report.ts';
import type { RunRequest } from '../../lib/contracts/request.ts';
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
