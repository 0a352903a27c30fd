import module from 'node:module';

/** V8's compiled code, kept from one command to the next. Node 20 has neither call. */
export const compileCache = module as {
  /** Holds for the calling thread, and for what it loads afterwards. */
  enableCompileCache?(): unknown;
  flushCompileCache?(): void;
};
