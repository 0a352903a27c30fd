import { availableParallelism, tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { defineConfig } from 'vitest/config';
import { BaseSequencer, type TestSpecification } from 'vitest/node';

/** In a new checkout vitest goes by the size of files, and would end with a short file that takes long. */
class SlowestFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    const isSlow = ({ moduleId }: TestSpecification) => Number(/\/test\/(simulation|aws|cli)\//.test(moduleId));
    return (await super.sort(files)).sort((a, b) => isSlow(b) - isSlow(a));
  }
}

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    // These need Chromium, Python or PostgreSQL, and have commands of their own.
    exclude: ['test/browser/**', 'test/stack/**', 'test/package/**', 'test/postgres/**'],
    // One more than there are cores, so that a test that waits for a timer or the disk leaves none idle.
    maxWorkers: availableParallelism() + 1,
    // A worker keeps its modules from file to file, so each is loaded and optimised once.
    isolate: false,
    sequence: { sequencer: SlowestFirst },
    alias: { fanlake: resolve(import.meta.dirname, 'lib/index.ts') },
    globalSetup: 'test/support/memory-folder.ts',
    unstubEnvs: true,
    restoreMocks: true,
    expect: { requireAssertions: true },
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
      NODE_COMPILE_CACHE: join(tmpdir(), 'node-compile-cache'),
      FANLAKE_CACHE: resolve(import.meta.dirname, 'build/test-cache'),
    },
  },
});
