import { resolve } from 'node:path';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    // These need Chromium, Python or PostgreSQL, and have commands of their own.
    exclude: ['test/browser/**', 'test/stack/**', 'test/package/**', 'test/postgres/**'],
    maxWorkers: '100%',
    testTimeout: 120_000,
    hookTimeout: 120_000,
    env: {
      AWS_ACCESS_KEY_ID: 'test',
      AWS_SECRET_ACCESS_KEY: 'test',
      AWS_REGION: 'us-east-1',
      // A client that a test forgot to point at its own server meets a closed loopback port, never AWS.
      AWS_ENDPOINT_URL: 'http://127.0.0.1:9',
      AWS_EC2_METADATA_DISABLED: 'true',
      SAM_CLI_TELEMETRY: '0',
      FANLAKE_CACHE: resolve(import.meta.dirname, 'build/test-cache'),
    },
  },
});
