/**
 * Every core has a worker already, so threads that help one to collect only take time from another. And left alone, V8
 * lets each heap grow to four times what it holds.
 */
const COLLECTOR = ['--no-parallel-scavenge', '--heap-growing-percent=100'];

/** V8 would spend a fifth of a short run on compiling functions that are called once a file. Loops over rows still are. */
const COMPILE_LESS = {
  node20: ['--interrupt-budget=1000000'],
  later: ['--invocation-count-for-maglev=2000', '--invocation-count-for-turbofan=30000'],
};

/** V8 complains of a flag that it does not know, so Nodes newer than this are left alone. */
const NEWEST_NODE = 25;

let isAllowed = false;

/** Flags hold for the whole process, so only the command allows them, and a program that calls `run` keeps its own. */
export function allowV8Flags(): void {
  isAllowed = true;
}

/** Call it once the workers have loaded their code: any flag makes V8 refuse all code that was cached without it. */
export function setV8Flags(): void {
  const node = Number.parseInt(process.versions.node, 10);
  if (!isAllowed || node > NEWEST_NODE) return;
  isAllowed = false;
  const { setFlagsFromString } = process.getBuiltinModule('node:v8');
  for (const flag of [...COLLECTOR, ...(node < 22 ? COMPILE_LESS.node20 : COMPILE_LESS.later)])
    setFlagsFromString(flag);
}
