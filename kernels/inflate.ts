// Inflates a deflate stream (RFC 1951) from one part of memory to another, whole or a window at a time.
//
// Bounds are checked once a step rather than once a byte, so both parts need SLACK spare bytes after them. A stream
// that strays into the slack is refused, and nothing that it reads or writes lies further out.

import { readCodes, useFixedCodes } from './inflate/codes';
import { position, seek, take } from './inflate/input';
import { writeRound } from './inflate/match';
import { decodeRound } from './inflate/symbols';
import { END_OF_BLOCK } from './inflate/tables';

export const SLACK: u32 = 2048;
/** The first address after the tables. */
export const FREE: usize = __heap_base;

let isInBlock = false;
let isLastBlock = false;

/** Whether the input is one valid stream, to its last byte, that fills the output exactly. */
export function inflate(input: usize, inputEnd: usize, outputStart: usize, outputEnd: usize): bool {
  begin(input);
  const output = advance(inputEnd, inputEnd, outputStart, outputStart, outputEnd, outputEnd);
  return output === outputEnd && isFinished() && nextByte() === inputEnd;
}

export function begin(input: usize): void {
  seek((<u32>input) << 3);
  isInBlock = false;
  isLastBlock = false;
}

export function isFinished(): bool {
  return isLastBlock && !isInBlock;
}

/** Says that the input not yet read has been moved this many bytes down. */
export function moveInput(bytes: u32): void {
  seek(position - (bytes << 3));
}

/**
 * Goes on writing at `from` until the stream ends, or the input or the output has passed its pause. Matches may reach
 * back to `outputStart`. Returns the new end of the output, or 0 for invalid input.
 */
export function advance(
  inputPause: usize,
  inputEnd: usize,
  outputStart: usize,
  from: usize,
  outputPause: usize,
  outputEnd: usize,
): usize {
  let output = from;
  while (!isFinished() && output <= outputPause && <usize>(position >> 3) <= inputPause) {
    if (!isInBlock) {
      isLastBlock = take(1) === 1;
      const kind = take(2);
      if (kind === 0) output = copyStored(inputEnd, output, outputEnd);
      else if (kind === 1 ? useFixedCodes() : kind === 2 && readCodes()) isInBlock = true;
      else return 0;
    }
    if (isInBlock) {
      const stop = decodeRound();
      output = writeRound(outputStart, outputEnd, output);
      if (stop !== 0) {
        if (load<u16>(stop, 4) !== END_OF_BLOCK) return 0;
        take(load<u8>(stop, 3) - 3);
        isInBlock = false;
      }
    }
    if (output === 0 || output > outputEnd || nextByte() > inputEnd) return 0;
  }
  return output;
}

/** Returns the new end of the output, or 0 for invalid input. */
function copyStored(inputEnd: usize, output: usize, outputEnd: usize): usize {
  const start = nextByte() + 4;
  const length: u32 = load<u16>(start - 4);
  if ((length ^ load<u16>(start - 2)) !== 0xffff || start + length > inputEnd || output + length > outputEnd) return 0;
  memory.copy(output, start, length);
  seek((<u32>(start + length)) << 3);
  return output + length;
}

export function nextByte(): usize {
  return (position + 7) >> 3;
}
