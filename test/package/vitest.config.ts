import { defineConfig } from 'vitest/config';
import base from '../../vitest.config.ts';

export default defineConfig({
  test: {
    ...base.test,
    include: ['test/package/*.test.ts'],
    exclude: [],
    // What is installed has to be executed, which a folder in memory may forbid.
    globalSetup: [],
    testTimeout: 600_000,
    hookTimeout: 600_000,
  },
});
