/**
 * Loops over a job's columns, written out once for each job. A loop that reads `row[name]` looks each name up afresh,
 * whereas V8 compiles `row.price` to one load. Only names reach the generated code, and as JSON strings.
 */

type Reader<Source> = (source: Source, at: number) => unknown;
type Taker<Target> = (target: Target, at: number, value: unknown) => boolean;

/** Makes an object with these names, whose values the readers in the same places give. */
export function objectMaker<Source>(names: readonly string[], readers: readonly Reader<Source>[]) {
  const keyOf = (name: string) => (name === '__proto__' ? '["__proto__"]' : JSON.stringify(name));
  const properties = names.map((name, at) => `${keyOf(name)}: step${at}(source, ${at})`);
  return compiled(readers, `(source) => ({ ${properties.join(', ')} })`) as (source: Source) => object;
}

/** Hands an object's values under these names to the takers. Returns the place of the first that refuses, or -1. */
export function objectTaker<Target>(names: readonly string[], takers: readonly Taker<Target>[]) {
  const calls = names.map(
    (name, at) => `if (!step${at}(target, ${at}, object?.[${JSON.stringify(name)}])) return ${at};`,
  );
  const taker = compiled(takers, `(target, object) => { ${calls.join(' ')} return -1; }`);
  return taker as (target: Target, object: unknown) => number;
}

function compiled(steps: readonly unknown[], code: string): unknown {
  return new Function(...steps.map((_, at) => `step${at}`), `return ${code}`)(...steps);
}
