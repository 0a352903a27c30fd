import { defineConfig } from 'vitest/config';
import base from '../../vitest.config.ts';

export default defineConfig({
  test: {
    ...base.test,
    include: ['test/stack/*.test.ts'],
    exclude: [],
    globalSetup: [],
    testTimeout: 600_000,
    hookTimeout: 900_000,
    bail: 1,
  },
});
