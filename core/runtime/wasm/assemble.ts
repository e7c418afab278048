/** Writes a module in WebAssembly's binary format. */
import { type Code, END } from "./instructions.ts";
import { unsignedLeb128 } from "./leb128.ts";

const VALUE_TYPES = { i32: 0x7f, v128: 0x7b };
const MAGIC = [0x00, 0x61, 0x73, 0x6d];
const VERSION = [1, 0, 0, 0];
const SECTION_IDS = { type: 1, function: 3, memory: 5, export: 7, code: 10 };
const FUNCTION_TYPE = 0x60;
const EXPORT_KINDS = { function: 0x00, memory: 0x02 };
/** The limits of the memory: one page at first, and no maximum. */
const GROWABLE_MEMORY = [0x00, 1];

/** A function that takes 32-bit integers and returns one. */
export interface WasmFunction {
  readonly parameters: readonly string[];
  /** The types of its other locals, by name. They start as zero. */
  readonly locals: Readonly<Record<string, keyof typeof VALUE_TYPES>>;
  /** Statements, and then the expression that it returns. */
  readonly body: readonly Code[];
}

/** A module that exports `functions` under their keys, and its growable memory as `memory`. */
export function assemble(functions: Record<string, WasmFunction>): WebAssembly.Module {
  const definitions = Object.values(functions);
  const exports = Object.keys(functions).map((name, i) => exportEntry(name, "function", i));
  return new WebAssembly.Module(Uint8Array.from([
    ...MAGIC,
    ...VERSION,
    ...section("type", definitions.map(signatureOf)),
    ...section("function", definitions.map((_, signature) => unsignedLeb128(signature))),
    ...section("memory", [GROWABLE_MEMORY]),
    ...section("export", [...exports, exportEntry("memory", "memory", 0)]),
    ...section("code", definitions.map(codeOf)),
  ]));
}

function signatureOf({ parameters }: WasmFunction): number[] {
  const parameterTypes = parameters.map(() => [VALUE_TYPES.i32]);
  return [FUNCTION_TYPE, ...vector(parameterTypes), ...vector([[VALUE_TYPES.i32]])];
}

function codeOf({ parameters, locals, body }: WasmFunction): number[] {
  const names = [...parameters, ...Object.keys(locals)];
  const repeated = names.find((name, index) => names.indexOf(name) < index);
  if (repeated !== undefined) throw new Error(`the local "${repeated}" is declared twice`);

  const declarations = Object.values(locals).map((type) => [1, VALUE_TYPES[type]]);
  const instructions = body.flat().flatMap((item) => {
    if (typeof item === "number") return [item];
    if (!names.includes(item)) throw new Error(`the local "${item}" is not declared`);
    return unsignedLeb128(names.indexOf(item));
  });
  return withSize([...vector(declarations), ...instructions, END]);
}

function exportEntry(name: string, kind: keyof typeof EXPORT_KINDS, index: number): number[] {
  const encodedName = withSize([...new TextEncoder().encode(name)]);
  return [...encodedName, EXPORT_KINDS[kind], ...unsignedLeb128(index)];
}

function section(name: keyof typeof SECTION_IDS, items: number[][]): number[] {
  return [SECTION_IDS[name], ...withSize(vector(items))];
}

/** The format's word for a list: the number of items, and then the items. */
function vector(items: number[][]): number[] {
  return [...unsignedLeb128(items.length), ...items.flat()];
}

function withSize(bytes: number[]): number[] {
  return [...unsignedLeb128(bytes.length), ...bytes];
}
