// Reads the Huffman codes of a block into the decoding tables (RFC 1951, sections 3.2.6 and 3.2.7).

import { peek, take } from './input';
import { buildTable, DISTANCE_TABLE, HEADER_BITS, HEADER_TABLE, MAIN_TABLE, TABLE_BITS } from './tables';

const LENGTHS = memory.data(288 + 32);
const HEADER_ORDER = memory.data<u8>([16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15]);

export function useFixedCodes(): bool {
  memory.fill(LENGTHS, 8, 288);
  memory.fill(LENGTHS + 144, 9, 112);
  memory.fill(LENGTHS + 256, 7, 24);
  memory.fill(LENGTHS + 288, 5, 32);
  return buildTables(288, 32);
}

/** Reads under 600 bytes, whatever they hold. */
export function readCodes(): bool {
  const symbols = take(5) + 257;
  const distances = take(5) + 1;
  const headerCodes = take(4) + 4;
  if (symbols > 286 || distances > 30) return false;
  memory.fill(LENGTHS, 0, 19);
  for (let index: u32 = 0; index < headerCodes; index++) store<u8>(LENGTHS + load<u8>(HEADER_ORDER + index), take(3));
  if (!buildTable(HEADER_TABLE, HEADER_BITS, LENGTHS, 19)) return false;

  for (let known: u32 = 0; known < symbols + distances; ) {
    const entry = HEADER_TABLE + 8 * peek(HEADER_BITS);
    take(load<u8>(entry));
    const symbol: u32 = load<u16>(entry, 4);
    if (symbol < 16) {
      store<u8>(LENGTHS + known++, symbol);
      continue;
    }
    const repeats = symbol === 16 ? 3 + take(2) : symbol === 17 ? 3 + take(3) : 11 + take(7);
    if (known + repeats > symbols + distances || (symbol === 16 && known === 0)) return false;
    memory.fill(LENGTHS + known, symbol === 16 ? load<u8>(LENGTHS + known - 1) : 0, repeats);
    known += repeats;
  }
  return load<u8>(LENGTHS + 256) !== 0 && buildTables(symbols, distances);
}

function buildTables(symbols: u32, distances: u32): bool {
  return (
    buildTable(MAIN_TABLE, TABLE_BITS, LENGTHS, symbols) &&
    buildTable(DISTANCE_TABLE, TABLE_BITS, LENGTHS + symbols, distances)
  );
}
