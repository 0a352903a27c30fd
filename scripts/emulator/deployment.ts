import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { CloudFormationClient, DescribeStacksCommand } from '@aws-sdk/client-cloudformation';
import { CreateBucketCommand } from '@aws-sdk/client-s3';
import { parse, stringify } from 'yaml';
import { clientsAt } from '../local-stack/resources.ts';
import { REGION } from '../local-stack/template.ts';
import type { Emulator } from './ministack.ts';

type Scaling = { MaximumConcurrency: number | { Ref: string } };
type Resource = { Type: string; Properties?: { Events?: Record<string, { Properties: { ScalingConfig?: Scaling } }> } };
type Built = { Parameters: Record<string, { Default: number }>; Resources: Record<string, Resource> };

/** Runs `sam build` on an application's folder, and returns the built template, in a form that MiniStack takes. */
export async function buildFor(emulator: Emulator, application: string): Promise<string> {
  const built = join(emulator.home, 'built');
  await emulator.tool('sam', 'build', '-t', join(application, 'template.yaml'), '--build-dir', built);
  const file = join(built, 'template.yaml');
  const template: Built = parse(readFileSync(file, 'utf8'));
  // MiniStack cannot create saved queries, and takes a number from a parameter for text.
  for (const [id, { Type, Properties }] of Object.entries(template.Resources)) {
    if (Type === 'AWS::Athena::NamedQuery') delete template.Resources[id];
    const scaling = Properties?.Events?.Tasks?.Properties.ScalingConfig;
    if (typeof scaling?.MaximumConcurrency !== 'object') continue;
    scaling.MaximumConcurrency = Number(template.Parameters[scaling.MaximumConcurrency.Ref]?.Default);
  }
  writeFileSync(file, stringify(template, { version: '1.1' }));
  return file;
}

/** Creates or updates a stack with `sam deploy`, and returns its outputs. `parameters` are `Name=value`. */
export async function deploy(
  emulator: Emulator,
  template: string,
  name: string,
  parameters: readonly string[],
): Promise<Record<string, string>> {
  await clientsAt(emulator.endpoint, 'test').s3.send(new CreateBucketCommand({ Bucket: 'artifacts' }));
  const flags = `--stack-name ${name} --s3-bucket artifacts --capabilities CAPABILITY_IAM --no-progressbar`.split(' ');
  await emulator.tool('sam', 'deploy', '-t', template, ...flags, '--parameter-overrides', ...parameters);
  const { Stacks: [stack] = [] } = await cloudFormationOf(emulator).send(
    new DescribeStacksCommand({ StackName: name }),
  );
  return Object.fromEntries(stack?.Outputs?.map(({ OutputKey, OutputValue }) => [OutputKey, OutputValue]) ?? []);
}

export function cloudFormationOf({ endpoint }: Emulator): CloudFormationClient {
  const credentials = { accessKeyId: 'test', secretAccessKey: 'local' };
  return new CloudFormationClient({ endpoint, region: REGION, credentials });
}
