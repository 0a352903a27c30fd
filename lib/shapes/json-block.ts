/** Blocks of small totals, for which a codec of their own would not pay. */
export function jsonBlock(value: unknown): Uint8Array {
  return new TextEncoder().encode(JSON.stringify(value));
}

export async function* jsonBlocks<Value>(blocks: AsyncIterable<Uint8Array>): AsyncGenerator<Value> {
  for await (const block of blocks) yield JSON.parse(new TextDecoder().decode(block)) as Value;
}
