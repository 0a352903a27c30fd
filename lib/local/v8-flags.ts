/**
 * Every core has a worker already, so threads that help one to collect only take time from another. And left alone, V8
 * lets each heap grow to four times what it holds.
 */
const COLLECTOR = ['--no-parallel-scavenge', '--heap-growing-percent=100'];

/** V8 would spend a fifth of a short run on compiling functions that are called once a file. Loops over rows still are. */
const COMPILE_LESS = [
  '--invocation-count-for-maglev=2000',
  '--invocation-count-for-turbofan=30000',
  '--no-maglev-inlining',
];
const COMPILE_LESS_ON_NODE_20 = ['--interrupt-budget=1000000'];

/** V8 complains of a flag that it does not know, so Nodes newer than this are left alone. */
const NEWEST_NODE = 25;

let isAllowed = false;

/** Flags hold for the whole process, so only the command allows them, and a program that calls `run` keeps its own. */
export function allowV8Flags(): void {
  isAllowed = true;
}

/**
 * Any flag makes V8 refuse the code that was cached without it, so flags wait until a worker has `answered`. Node 20
 * has little cached code, and reads its flag only when a function first runs, so there they are set at once.
 */
export function setV8Flags(worker: 'starting' | 'answered'): void {
  const node = Number.parseInt(process.versions.node, 10);
  const isOld = node < 22;
  if (!isAllowed || node > NEWEST_NODE || (worker === 'starting' && !isOld)) return;
  isAllowed = false;
  const { setFlagsFromString } = process.getBuiltinModule('node:v8');
  for (const flag of [...COLLECTOR, ...(isOld ? COMPILE_LESS_ON_NODE_20 : COMPILE_LESS)]) setFlagsFromString(flag);
}
