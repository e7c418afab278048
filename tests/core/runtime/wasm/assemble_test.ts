import assert from "node:assert/strict";
import fc from "fast-check";
import { assemble } from "../../../../core/runtime/wasm/assemble.ts";
import {
  br_if,
  i16x8,
  i32,
  i32x4,
  i8x16,
  local,
  loop,
  v128,
} from "../../../../core/runtime/wasm/instructions.ts";
import { signedLeb128, unsignedLeb128 } from "../../../../core/runtime/wasm/leb128.ts";
import { check, range } from "../../../support/properties.ts";

const instantiate = (functions) => new WebAssembly.Instance(assemble(functions)).exports;
/** The values on both sides of each step from n bytes of LEB128 to n + 1. */
const EDGES = range(31).flatMap((bit) => [2 ** bit - 1, 2 ** bit, -(2 ** bit), -(2 ** bit) - 1]);

Deno.test("LEB128 has the bytes that its definition gives", () => {
  assert.deepEqual([0, 127, 128, 624485, 2 ** 32 - 1].map(unsignedLeb128), [
    [0],
    [0x7f],
    [0x80, 1],
    [0xe5, 0x8e, 0x26],
    [0xff, 0xff, 0xff, 0xff, 0x0f],
  ]);
  assert.deepEqual([63, 64, -64, -65, 8192, -123456].map(signedLeb128), [
    [0x3f],
    [0xc0, 0],
    [0x40],
    [0xbf, 0x7f],
    [0x80, 0xc0, 0],
    [0xc0, 0xbb, 0x78],
  ]);
  for (const value of [-1, 2 ** 32, 0.5, NaN]) {
    assert.throws(() => unsignedLeb128(value), RangeError);
  }
  for (const value of [2 ** 31, -(2 ** 31) - 1, 0.5]) {
    assert.throws(() => signedLeb128(value), RangeError);
  }
});

Deno.test("the engine reads every constant as it was written", async () => {
  const evaluate = (value) =>
    instantiate({ f: { parameters: [], locals: {}, body: [i32.const(value)] } }).f();
  for (const value of [...EDGES, 2 ** 31 - 1, -(2 ** 31)]) assert.equal(evaluate(value), value);
  await check(fc.integer(), 200, (value) => assert.equal(evaluate(value), value));
});

Deno.test("loads and stores reach any offset", () => {
  for (const offset of [0, 112, 128, 8192, 16384, 65504]) {
    const loaded = v128.load(local.get("from"), offset);
    const body = [v128.store(i32.const(16), offset, loaded), i32x4.extract_lane(loaded, 3)];
    const { copy, memory } = instantiate({ copy: { parameters: ["from"], locals: {}, body } });
    const words = new Int32Array(memory.buffer, offset, 8);
    words.set([1, 2, 3, 4]);
    assert.equal(copy(0), 4);
    assert.deepEqual([...words], [1, 2, 3, 4, 1, 2, 3, 4]);
  }
});

Deno.test("a module may have more than 127 functions, and a function more than 127 locals", () => {
  const names = range(200).map((i) => `local${i}`);
  const last = {
    parameters: [],
    locals: Object.fromEntries(names.map((name) => [name, "i32"])),
    body: [...names.map((name, i) => local.set(name, i32.const(i))), local.get("local199")],
  };
  const others = range(130).map((
    i,
  ) => [`f${i}`, { parameters: [], locals: {}, body: [i32.const(i)] }]);
  const exports = instantiate({ ...Object.fromEntries(others), last });
  assert.deepEqual([exports.f129(), exports.last()], [129, 199]);
});

Deno.test("a local that is undeclared, or declared twice, is named", () => {
  const f = { parameters: ["a"], locals: {}, body: [local.get("b")] };
  assert.throws(() => assemble({ f }), /"b" is not declared/);
  assert.throws(() => assemble({ f: { ...f, locals: { a: "i32" } } }), /"a" is declared twice/);
});

Deno.test("a loop runs until its branch is not taken", () => {
  const [sum, i, end] = ["sum", "i", "end"].map(local.get);
  const body = [
    loop(
      local.set("sum", i32.add(sum, i32.and(i, i32.const(6)))),
      local.set("i", i32.add(i, i32.const(1))),
      br_if(0, i32.lt_u(i, end)),
    ),
    sum,
  ];
  const { f } = instantiate({ f: { parameters: ["end"], locals: { sum: "i32", i: "i32" }, body } });
  assert.equal(f(6), 0 + 0 + 2 + 2 + 4 + 4);
});

Deno.test("each vector instruction does what its mnemonic says", async () => {
  const bytesOf = (word) => [0, 8, 16, 24].map((shift) => (word >>> shift) & 255);
  const fromBytes = (parts) => parts.reduceRight((rest, byte) => (rest << 8) | byte);
  const [a, b] = [0, 16].map((offset) => v128.load(i32.const(0), offset));
  const models = [
    [v128.not(a), (x) => ~x],
    [v128.and(a, b), (x, y) => x & y],
    [v128.andnot(a, b), (x, y) => x & ~y],
    [v128.or(a, b), (x, y) => x | y],
    [v128.xor(a, b), (x, y) => x ^ y],
    [
      i8x16.popcnt(a),
      (x) => fromBytes(bytesOf(x).map((byte) => byte.toString(2).replaceAll("0", "").length)),
    ],
    [i16x8.extadd_pairwise_i8x16_u(a), (x) => {
      const [p, q, r, s] = bytesOf(x);
      return (p + q) | ((r + s) << 16);
    }],
    [i32x4.add(a, b), (x, y) => (x + y) | 0],
    [
      i32x4.dot_i16x8_s(a, b),
      (x, y) => ((x << 16 >> 16) * (y << 16 >> 16) + (x >> 16) * (y >> 16)) | 0,
    ],
  ];
  for (const [code, model] of models) {
    const body = [v128.store(i32.const(32), 0, code), v128.any_true(code)];
    const { f, memory } = instantiate({ f: { parameters: [], locals: {}, body } });
    const words = new Int32Array(memory.buffer, 0, 12);
    const cases = fc.oneof(
      fc.constant(Array(8).fill(0)),
      fc.array(fc.integer(), { minLength: 8, maxLength: 8 }),
    );
    await check(cases, 50, (inputs) => {
      words.set(inputs);
      const expected = range(4).map((lane) => model(inputs[lane], inputs[4 + lane]));
      assert.equal(f(), Number(expected.some(Boolean)));
      assert.deepEqual([...words.subarray(8)], expected);
    });
  }
});
