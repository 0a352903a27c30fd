/* npm run emulator -- [JOB_MODULE...] [--set Name=value]...: deploys the stack on MiniStack, and leaves it up. */
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { messageOf } from '../lib/contracts/errors.ts';
import { buildFor, deploy } from './emulator/deployment.ts';
import { installTools, startEmulator } from './emulator/ministack.ts';
import { REGION, ROOT, STACK_NAME } from './local-stack/template.ts';

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    port: { type: 'string', default: '4566' },
    set: { type: 'string', multiple: true, default: [] },
    /** A host beyond this machine that the functions may reach, such as GDELT's. */
    'allow-host': { type: 'string', multiple: true, default: [] },
  },
});

const home = mkdtempSync(join(tmpdir(), 'fanlake-emulator-'));
let stop = () => {};
process.on('exit', () => {
  stop();
  rmSync(home, { recursive: true, force: true, maxRetries: 5 });
});
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => process.exit());

try {
  const application = join(home, 'application');
  const modules = positionals.map((path) => resolve(process.env.INIT_CWD ?? '', path));
  execFileSync(process.execPath, [join(ROOT, 'dist/cli.js'), 'bundle', ...modules, '--out', application], {
    stdio: 'pipe',
  });
  console.error('Deploying. The first time, this installs the SAM CLI and MiniStack under .venv/.');
  await installTools();
  const emulator = await startEmulator(home, { port: Number(flags.port), reachable: flags['allow-host'] });
  stop = emulator.stop;
  const parameters = ['ScheduleState=DISABLED', ...flags.set];
  const { LakeBucket } = await deploy(emulator, await buildFor(emulator, application), STACK_NAME, parameters);
  console.log(`The stack ${STACK_NAME} is up at ${emulator.endpoint} until Ctrl-C, which forgets its data. In another terminal:
  export AWS_ENDPOINT_URL=${emulator.endpoint} AWS_REGION=${REGION} AWS_ACCESS_KEY_ID=test AWS_SECRET_ACCESS_KEY=test
  fanlake run country-tone FOLDER --stack ${STACK_NAME}
  aws --endpoint-url ${emulator.endpoint} s3 cp FOLDER s3://${LakeBucket}/drop/events/ --recursive
  fanlake status --stack ${STACK_NAME}`);
} catch (error) {
  console.error(messageOf(error));
  process.exit(1);
}
