import { defineConfig } from 'vitest/config';
import base from '../../vitest.config.ts';

export default defineConfig({
  test: {
    ...base.test,
    include: ['test/postgres/*.test.ts'],
    exclude: [],

    // database.ts closes its connections after the file that loaded it.
    isolate: true,

    globalSetup: 'test/postgres/server.ts',
  },
});
