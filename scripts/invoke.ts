/* npm run invoke -- <function> [event.json]: runs a built bundle on an event against local servers, with no Docker. */
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { messageOf } from '../lib/contracts/errors.ts';
import { putSampleRun, SAMPLE_STEPS } from './local-stack/sample-run.ts';
import { startStack } from './local-stack/stack.ts';
import { ROOT } from './local-stack/template.ts';

const EVENTS = join(ROOT, 'events');
const [name = '', typed] = process.argv.slice(2);

let isShown = false;
const stack = await startStack({ onLog: (line) => isShown && console.error(line) });
try {
  const names = stack.functions.map((lambda) => lambda.name);
  if (!names.includes(name)) throw new Error(`Usage: npm run invoke -- <${names.join('|')}> [event.json]`);
  if (!existsSync(join(ROOT, 'build/functions', name))) throw new Error('Run npm run build first.');
  const sample = [...SAMPLE_STEPS, ...readdirSync(EVENTS)].find((file) => file.startsWith(name)) ?? '';
  const file = typed ? resolve(process.env.INIT_CWD ?? '', typed) : join(EVENTS, sample);
  const event = readEvent(file);

  await putSampleRun(stack.lake);
  // A dead letter is of the sample's map task, so it too needs the run to have got that far.
  const step = basename(file) === 'dead-letter-task.json' ? 'map-file.json' : basename(file);
  const stepsBefore = name === 'ended' ? SAMPLE_STEPS.length : Math.max(0, SAMPLE_STEPS.indexOf(step));
  for (const earlier of SAMPLE_STEPS.slice(0, stepsBefore)) {
    await stack.invoke(earlier.split('-')[0] ?? '', readEvent(join(EVENTS, earlier)));
  }

  isShown = true;
  const { result, error } = await stack.invoke(name, event);
  for (const { path, size } of await stack.lake.list(''))
    console.error(`${stack.lake.addressOf(path)} (${size} bytes)`);
  console.log(JSON.stringify(error ?? result, null, 2));
  const failures = (result as { batchItemFailures?: unknown[] } | undefined)?.batchItemFailures;
  if (error || failures?.length) process.exitCode = 1;
} catch (error) {
  console.error(messageOf(error));
  process.exitCode = 2;
} finally {
  await stack.stop();
}

function readEvent(file: string): unknown {
  try {
    return JSON.parse(readFileSync(file, 'utf8'));
  } catch (error) {
    throw new Error(`${file} is not an event: ${messageOf(error)}`);
  }
}
