import module from 'node:module';

/** Keeps V8's compiled code from one command to the next, for what this thread loads afterwards. Node 20 cannot. */
export function enableCompileCache(): void {
  (module as { enableCompileCache?(): unknown }).enableCompileCache?.();
}
