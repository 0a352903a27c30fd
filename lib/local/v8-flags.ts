import { compileCache } from './compile-cache.ts';

/** Left alone, V8 collects a worker's whole heap each time that a few megabytes have been added to it. */
const HEAP_FLAG = '--initial-old-space-size=64';
/** Every core has a worker already, so threads that help one to collect only take time from another. */
const SCAVENGE_FLAG = '--no-parallel-scavenge';
/** Node 20 has only its slowest compiler for warm code, and would spend a fifth of a run on functions called once a file. */
const NODE_20_FLAG = '--interrupt-budget=1000000';

let isAllowed = false;

/** Flags hold for the whole process, so only the command allows them, and a program that calls `run` keeps its own. */
export function allowV8Flags(): void {
  isAllowed = true;
}

/** As late as can be, just before the first worker starts: code that was cached under other flags is of no use. */
export function setV8Flags(): void {
  if (!isAllowed) return;
  isAllowed = false;
  const { setFlagsFromString } = process.getBuiltinModule('node:v8');
  compileCache.flushCompileCache?.();
  setFlagsFromString(HEAP_FLAG);
  setFlagsFromString(SCAVENGE_FLAG);
  if (process.versions.node.startsWith('20.')) setFlagsFromString(NODE_20_FLAG);
}
