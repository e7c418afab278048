import assert from "node:assert/strict";
import fc from "fast-check";
import { mutationsOf } from "../../../../core/parsimony/model/tree.ts";
import { TreeEditor } from "../../../../core/parsimony/sparse/edit/tree_editor.ts";
import { findIdenticalLeaves } from "../../../../core/parsimony/sparse/sets/identical_leaves.ts";
import { Random } from "../../../../core/runtime/random.ts";
import { scoreOf } from "../../../reference/parsimony.ts";
import { check } from "../../../support/properties.ts";
import { load, modelOf, problems } from "../../../support/trees.ts";

Deno.test("after any series of edits, the repaired state equals one built afresh", () => {
  const cases = fc.tuple(problems({ maxLeaves: 30, maxSites: 12, maxDegree: 16 }), fc.nat());
  return check(cases, 150, async ([problem, seed]) => {
    const start = mutationsOf(await load(problem));
    const editor = new TreeEditor(start.states);
    const random = new Random(seed);
    let { tree, ids } = editor.snapshot();
    for (let step = 0; step < 25; step++) {
      const before = { tree, score: editor.score };
      const minGain = random.next() < 0.7 ? -Infinity : 1;
      const node = random.below(ids.length);
      const to = random.below(ids.length);
      const siblings = [...ids].filter((_, other) =>
        other === node || (tree.parent[other] === tree.parent[node] && random.next() < 0.3)
      );
      const applied = node < to && to < tree.end[node]
        ? editor.reroot(ids[node], ids[to], minGain)
        : editor.move(random.next() < 0.7 ? [ids[node]] : siblings, ids[to], minGain);
      if (applied) assert.ok(before.score - editor.score >= minGain);
      else assert.deepEqual({ tree: editor.snapshot().tree, score: editor.score }, before);
      if (step === 15) {
        const { score } = editor;
        const now = editor.snapshot();
        editor.groupIdenticalLeaves(
          findIdenticalLeaves(now.tree).map((leaves) => leaves.map((leaf) => now.ids[leaf])),
        );
        assert.ok(editor.score <= score);
      }
      if (step % 8 === 7) {
        const { score } = editor;
        editor.contract(editor.redundantNodes(() => false));
        assert.equal(editor.score, score);
      }
      ({ tree, ids } = editor.snapshot());
      const names = Array.from(ids, (id) => start.names.strings[id] ?? "");
      assert.equal(editor.score, scoreOf(modelOf({ parent: tree.parent, names }, problem)));
      assert.deepEqual(new TreeEditor(tree).snapshot().tree, tree);
    }
  });
});
