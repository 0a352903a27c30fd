import { hasProxy } from '../intake/web/agents.ts';
import { ProxiedHandler } from './proxied-handler.ts';
import { patientRetries } from './retries.ts';

/* Settings that every client shares. Endpoints, region and credentials come from the SDK's usual sources. */

// The SDK is bundled, so its notice about the Node version that later releases will need is of no use to users.
process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';

/** The SDK has no timeouts by default, and `requestTimeout` alone only warns. */
function handlerWith(requestTimeout: number, socketTimeout: number) {
  const timeouts = { connectionTimeout: 5_000, requestTimeout, socketTimeout, throwOnRequestTimeout: true };
  return hasProxy() ? new ProxiedHandler(timeouts) : timeouts;
}

/** Settings for every service but S3. */
export const QUICK_CALLS = { retryStrategy: patientRetries(8), requestHandler: handlerWith(20_000, 10_000) };

/** For S3, where one call may carry several megabytes over a home line. */
export const SLOW_CALLS = { retryStrategy: patientRetries(5), requestHandler: handlerWith(120_000, 30_000) };

export function statusOf(error: unknown): number | undefined {
  return (error as { $metadata?: { httpStatusCode?: number } } | undefined)?.$metadata?.httpStatusCode;
}

export function nameOf(error: unknown): string | undefined {
  return error instanceof Error ? error.name : undefined;
}
