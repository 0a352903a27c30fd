// Decoding tables for deflate's Huffman codes (RFC 1951, section 3.2), indexed by the next bits of input.
//
// An entry has eight bytes:
//   0    the bits to consume, the code and its extra bits together; 0 for a link, a block's end or an invalid code
//   1    how far the list of matches moves on
//   2    how far the list of literals moves on
//   3    the code's own length, plus 3
//   4-5  the literal, the base length or distance, a link's subtable, or END_OF_BLOCK
//   6-7  the table of the next code, or LINK

/** What a length or a distance takes in the list of matches. */
export const CODE_BYTES: u32 = 12;
export const END_OF_BLOCK: u32 = 1;
const LINK: u32 = 1;

const LONGEST_CODE: u32 = 15;
export const TABLE_BITS: u32 = 10;
export const HEADER_BITS: u32 = 7;
const SUBTABLE_SIZE: u32 = 1 << (LONGEST_CODE - TABLE_BITS);

// These lie first in memory, so that their addresses fit an entry.
export const MAIN_TABLE = memory.data(8 << TABLE_BITS, 64);
export const DISTANCE_TABLE = memory.data(8 << TABLE_BITS, 64);
export const HEADER_TABLE = memory.data(8 << HEADER_BITS, 64);
/** Room for one for every symbol, those of distances last. */
const SUBTABLES = memory.data(8 * SUBTABLE_SIZE * (288 + 32), 64);

/** By code length: where its symbols start in `SORTED`, and once they are placed, where they end. */
const ENDS = memory.data(4 * (LONGEST_CODE + 2), 4);
const SORTED = memory.data(2 * 288, 2);

/** `bits` starts three bits before the code. */
export function entryAt(table: usize, bits: u64): usize {
  return table + (<u32>bits & (((1 << TABLE_BITS) - 1) << 3));
}

/** The entry of a long code. Any entry that is no link is returned as it is. */
export function followLink(entry: usize, bits: u64): usize {
  if (load<u16>(entry, 6) !== LINK) return entry;
  return subtableOf(entry) + ((<u32>bits >> TABLE_BITS) & ((SUBTABLE_SIZE - 1) << 3));
}

function subtableOf(link: usize): usize {
  return SUBTABLES + 8 * SUBTABLE_SIZE * <u32>load<u16>(link, 4);
}

/** Fills a table from `count` code lengths of a byte each. False unless they make a code that zlib accepts. */
export function buildTable(table: usize, tableBits: u32, lengths: usize, count: u32): bool {
  if (!sortSymbols(lengths, count, table === DISTANCE_TABLE)) return false;
  let subtables: u32 = table === MAIN_TABLE ? 0 : 288;
  let code: u32 = 0;
  let at = load<u32>(ENDS);
  store<u64>(table, 0);
  for (let length: u32 = 1; length <= LONGEST_CODE; length++, code <<= 1) {
    // A shorter code fills every place that ends in its bits, so the table so far is doubled.
    if (length <= tableBits) memory.copy(table + (4 << length), table, 4 << length);
    for (; at < load<u32>(ENDS + 4 * length); at++, code++) {
      const pattern = reversed(code, length);
      const entry = entryOf(table, load<u16>(SORTED + 2 * at), length);
      const place = table + 8 * (pattern & ((1 << tableBits) - 1));
      if (length <= tableBits) {
        store<u64>(place, entry);
        continue;
      }
      if (load<u16>(place, 6) !== LINK) store<u64>(place, packed(subtables++, LINK));
      for (let index = pattern >> tableBits; index < SUBTABLE_SIZE; index += 1 << (length - tableBits)) {
        store<u64>(subtableOf(place) + 8 * index, entry);
      }
    }
  }
  return true;
}

/** Sorts symbols by the length of their codes. False unless every bit pattern means one symbol. */
function sortSymbols(lengths: usize, count: u32, mayHaveOne: bool): bool {
  memory.fill(ENDS, 0, 4 * (LONGEST_CODE + 2));
  for (let symbol: u32 = 0; symbol < count; symbol++) {
    const tally = ENDS + 4 * <usize>load<u8>(lengths + symbol);
    store<u32>(tally, load<u32>(tally, 4) + 1, 4);
  }
  const used = count - load<u32>(ENDS, 4);
  let patterns: u32 = 0;
  for (let length: u32 = 1; length <= LONGEST_CODE; length++) {
    const tally = load<u32>(ENDS + 4 * length, 4);
    patterns = 2 * patterns + tally;
    store<u32>(ENDS + 4 * length, load<u32>(ENDS + 4 * length) + tally, 4);
  }
  for (let symbol: u32 = 0; symbol < count; symbol++) {
    const end = ENDS + 4 * <usize>load<u8>(lengths + symbol);
    store<u16>(SORTED + 2 * load<u32>(end), symbol);
    store<u32>(end, load<u32>(end) + 1);
  }
  // A block may have one distance, or none.
  return patterns === 1 << LONGEST_CODE || (mayHaveOne && used <= 1 && patterns === used << 14);
}

function entryOf(table: usize, symbol: u32, length: u32): u64 {
  if (table === HEADER_TABLE) return packed(symbol, 0) | length;
  if (table === DISTANCE_TABLE) {
    if (symbol < 4) return ofMatch(symbol + 1, length, 0, MAIN_TABLE);
    const extra = (symbol >> 1) - 1;
    return symbol < 30 ? ofMatch(((2 + (symbol & 1)) << extra) + 1, length, extra, MAIN_TABLE) : 0;
  }
  if (symbol < 256) return packed(symbol, MAIN_TABLE) | (1 << 16) | length;
  if (symbol === 256) return packed(END_OF_BLOCK, 0) | ((length + 3) << 24);
  if (symbol < 265) return ofMatch(symbol - 254, length, 0, DISTANCE_TABLE);
  if (symbol >= 285) return symbol === 285 ? ofMatch(258, length, 0, DISTANCE_TABLE) : 0;
  const extra = (symbol - 261) >> 2;
  return ofMatch(((4 + ((symbol - 261) & 3)) << extra) + 3, length, extra, DISTANCE_TABLE);
}

function ofMatch(base: u32, length: u32, extra: u32, next: usize): u64 {
  return packed(base, next) | ((length + 3) << 24) | (CODE_BYTES << 8) | (length + extra);
}

function packed(value: u32, next: usize): u64 {
  return (<u64>(((<u32>next) << 16) | value)) << 32;
}

/** Codes are sent from their highest bit, and the input is read from its lowest. */
function reversed(code: u32, length: u32): u32 {
  let bits = ((code & 0x5555) << 1) | ((code >> 1) & 0x5555);
  bits = ((bits & 0x3333) << 2) | ((bits >> 2) & 0x3333);
  bits = ((bits & 0x0f0f) << 4) | ((bits >> 4) & 0x0f0f);
  return (((bits & 0xff) << 8) | (bits >> 8)) >> (16 - length);
}
