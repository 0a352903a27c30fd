/** Generated input for a job's demo, tests and benchmarks. The same seed always gives the same bytes. */
export interface Sample {
  files: { name: string; bytes: Uint8Array }[];
  /** The flags that suit these files. */
  options: Record<string, string>;
}

/** What `lib/samples/<job>.ts` exports by default. `scale` 1 is the demo's size; 0.01 is a few small files. */
export type Sampler = (settings: { seed: number; scale: number }) => Sample;

/** Numbers in [0, 1) that depend on the seed alone: a Weyl sequence through a 32-bit mixer. */
export function seededRandom(seed: number): () => number {
  let counter = seed | 0;
  return () => {
    counter = (counter + 0x9e3779b9) | 0;
    let mixed = Math.imul(counter ^ (counter >>> 16), 0x85ebca6b);
    mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
    return ((mixed ^ (mixed >>> 16)) >>> 0) / 2 ** 32;
  };
}
