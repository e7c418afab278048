/**
 * WebAssembly instructions as TypeScript expressions, under the specification's mnemonics. As in
 * its folded text format, an instruction takes the code of its operands:
 * `i32.add(local.get("a"), i32.const(1))`. Only the instructions that our kernels use are here.
 */
import { signedLeb128, unsignedLeb128 } from "./leb128.ts";

/** Bytes, with each local as its name. `assemble` replaces the name with the local's index. */
export type Code = readonly (number | string)[];

type Instruction = (...operands: Code[]) => Code;

export const END = 0x0b;

/** Pieces of code, one after another. */
export function sequence(...pieces: Code[]): Code {
  return ([] as Code).concat(...pieces);
}
const SIMD_PREFIX = 0xfd;
const NO_RESULT = 0x40;
/** A vector's alignment, as a power of two. */
const V128_ALIGNMENT = 4;
const I32_ALIGNMENT = 2;
const ELSE = 0x05;

function instruction(...opcode: number[]): Instruction {
  return (...operands) => sequence(...operands, opcode);
}

function simd(opcode: number, ...immediates: number[]): Instruction {
  return instruction(SIMD_PREFIX, ...unsignedLeb128(opcode), ...immediates);
}

export const local = {
  get: (name: string): Code => [0x20, name],
  set: (name: string, value: Code): Code => [...value, 0x21, name],
};

export const i32 = {
  const: (value: number): Code => [0x41, ...signedLeb128(value)],

  load: (address: Code, offset: number): Code =>
    instruction(0x28, I32_ALIGNMENT, ...unsignedLeb128(offset))(address),
  store: (address: Code, offset: number, value: Code): Code =>
    instruction(0x36, I32_ALIGNMENT, ...unsignedLeb128(offset))(address, value),
  eq: instruction(0x46),
  lt_u: instruction(0x49),
  add: instruction(0x6a),
  and: instruction(0x71),
};

export const v128 = {
  load: (address: Code, offset: number): Code =>
    simd(0x00, V128_ALIGNMENT, ...unsignedLeb128(offset))(address),
  store: (address: Code, offset: number, value: Code): Code =>
    simd(0x0b, V128_ALIGNMENT, ...unsignedLeb128(offset))(address, value),
  not: simd(0x4d),
  and: simd(0x4e),
  andnot: simd(0x4f),
  or: simd(0x50),
  xor: simd(0x51),
  any_true: simd(0x53),
};

export const i8x16 = { popcnt: simd(0x62) };

export const i16x8 = { extadd_pairwise_i8x16_u: simd(0x7d) };

export const i32x4 = {
  extract_lane: (vector: Code, lane: number): Code => simd(0x1b, lane)(vector),
  add: simd(0xae),
  dot_i16x8_s: simd(0xba),
};

/** Runs `body` once. A branch to the loop's label starts it again. */
export function loop(...body: Code[]): Code {
  return sequence([0x03, NO_RESULT], ...body, [END]);
}

/** The specification's `if`, with its `else`. */
export function ifElse(condition: Code, then: Code, otherwise: Code): Code {
  return sequence(condition, [0x04, NO_RESULT], then, [ELSE], otherwise, [END]);
}

/** Branches if `condition` is not zero. Label 0 is the innermost enclosing loop. */
export function br_if(label: number, condition: Code): Code {
  return [...condition, 0x0d, ...unsignedLeb128(label)];
}
