import assert from "node:assert/strict";
import { Random } from "../../../core/runtime/random.ts";
import { InputError, readTree, score } from "../../../mod.ts";
import { encodeMat } from "../../reference/mat.ts";

const MAT = {
  newick: "((a,node_1_condensed_2_leaves),c);",
  mutations: [[], [{ position: 300, ref: "G", to: "T" }], [{ position: -1 }], [], []],
  condensed: { node_1_condensed_2_leaves: ["b1", "b2"] },
  labels: [[""], ["clade"], [""], [""], [""]],
};

Deno.test("a MAT cut anywhere is refused, except just before its optional metadata", async () => {
  const whole = encodeMat(MAT);
  const accepted = [];
  for (let length = 0; length <= whole.length; length++) {
    await readTree({ mat: whole.subarray(0, length) }).then(
      () => accepted.push(length),
      (error) => assert.ok(error instanceof InputError, error.stack),
    );
  }
  assert.deepEqual(accepted, [encodeMat({ ...MAT, labels: [] }).length, whole.length]);
});

Deno.test("a MAT with damaged bytes is read or refused, and nothing else", async () => {
  const random = new Random(1);
  let refused = 0;
  for (let i = 0; i < 1000; i++) {
    const mat = encodeMat(MAT);
    mat[random.below(mat.length)] = random.below(256);
    await readTree({ mat }).then((tree) => score(tree), (error) => {
      assert.ok(error instanceof InputError, error.stack);
      refused++;
    });
  }
  assert.ok(refused > 500);
});
