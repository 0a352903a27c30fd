/* What a function's process runs in place of Lambda's runtime: it loads the bundle, and answers one event at a time. */
import { randomUUID } from 'node:crypto';
import module from 'node:module';
import { pathToFileURL } from 'node:url';

const [file = '', exported = ''] = process.argv.slice(2);
const handler = (await import(pathToFileURL(file).href))[exported];

process.on('disconnect', () => process.exit());
process.on('message', async ({ event, deadline }: { event: unknown; deadline: number }) => {
  const context = {
    awsRequestId: randomUUID(),
    functionName: process.env.AWS_LAMBDA_FUNCTION_NAME,
    memoryLimitInMB: process.env.AWS_LAMBDA_FUNCTION_MEMORY_SIZE,
    getRemainingTimeInMillis: () => deadline - Date.now(),
  };
  try {
    process.send?.({ result: await handler(event, context) });
  } catch (error) {
    const { name, message } = error as Error;
    process.send?.({ error: { errorType: name, errorMessage: message } });
  }
  // Node would save it on exit, but an instance ends by being killed.
  (module as { flushCompileCache?(): void }).flushCompileCache?.();
});
