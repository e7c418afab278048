/** Just enough of WebAssembly's binary format to write SIMD loops as TypeScript expressions. */
export type Code = number[];

/**
 * A function from 32-bit integers to one. Its locals are numbered: parameters, integers, vectors.
 */
export interface WasmFunction {
  readonly parameters: number;
  readonly integers: number;
  readonly vectors: number;
  readonly body: Code;
}

const I32 = 0x7f, V128 = 0x7b, END = 0x0b;

function unsigned(value: number): Code {
  return value < 128 ? [value] : [(value & 127) | 128, ...unsigned(value >>> 7)];
}

function list(items: Code[]): Code {
  return [...unsigned(items.length), ...items.flat()];
}

function sized(code: Code): Code {
  return [...unsigned(code.length), ...code];
}

function operator(...opcode: Code): (...operands: Code[]) => Code {
  return (...operands) => [...operands.flat(), ...opcode];
}

function simd(opcode: number): (...operands: Code[]) => Code {
  return operator(0xfd, ...unsigned(opcode));
}

export const get = (local: number): Code => [0x20, local];
export const set = (local: number, value: Code): Code => [...value, 0x21, local];
/** For 0 to 8191. Two bytes keep the sign bit clear. */
export const constant = (value: number): Code => [0x41, (value & 127) | 128, value >> 7];
export const add = operator(0x6a), shiftRight = operator(0x76), isBelow = operator(0x49);
export const doWhile = (
  body: Code,
  condition: Code,
): Code => [0x03, 0x40, ...body, ...condition, 0x0d, 0, END];

export const load = (address: Code, offset: number): Code => [...address, 0xfd, 0x00, 4, offset];
export const store = (
  address: Code,
  offset: number,
  value: Code,
): Code => [...address, ...value, 0xfd, 0x0b, 4, offset];
export const not = simd(0x4d), and = simd(0x4e), andNot = simd(0x4f), or = simd(0x50);
export const xor = simd(0x51), anyTrue = simd(0x53);
/** Bits per byte; sums of pairs of bytes; sums of pairs of 16-bit products; 32-bit sums. */
export const countBits = simd(0x62), addBytePairs = simd(0x7d), dot = simd(0xba);
export const addLanes = simd(0xae);
export const lane = (vector: Code, index: number): Code => [...vector, 0xfd, 0x1b, index];

/** A module that exports `functions`, and its growable memory as `memory`. */
export function assemble(functions: Record<string, WasmFunction>): WebAssembly.Module {
  const all = Object.values(functions);
  const name = (text: string): Code => sized([...new TextEncoder().encode(text)]);
  const section = (id: number, items: Code[]): Code => [id, ...sized(list(items))];
  const exports = Object.keys(functions).map((key, i) => [...name(key), 0x00, i]);
  return new WebAssembly.Module(Uint8Array.from([
    ...[0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0],
    ...section(1, all.map((f) => [0x60, ...sized(Array(f.parameters).fill(I32)), 1, I32])),
    ...section(3, all.map((_, i) => [i])),
    ...section(5, [[0x00, 1]]),
    ...section(7, [...exports, [...name("memory"), 0x02, 0]]),
    ...section(
      10,
      all.map((f) => sized([...list([[f.integers, I32], [f.vectors, V128]]), ...f.body, END])),
    ),
  ]));
}
