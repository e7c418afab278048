import assert from "node:assert/strict";
import { simulateOutbreak } from "../../../../core/parsimony/io/simulate_outbreak.ts";
import { encodeMat, nodesOf } from "../../../reference/mat.ts";
import {
  cladesOf,
  countChangedClades,
  decoded,
  labelledEdges,
  matOf,
  optimizedMat,
  vcfOf,
} from "../../../support/mats.ts";
import { checkSeeds } from "../../../support/properties.ts";

Deno.test("a label follows its mutation up, and the sample that joins it is counted", async () => {
  const mat = matOf("((x1[A2C],x2[A3C])[A1C|X],s[A1C A4C],o[A5C]);");
  const vcf = vcfOf(
    ["x1", "x2", "s", "o"],
    "1 A C 1 1 1 0",
    "2 A C 1 0 0 0",
    "3 A C 0 1 0 0",
    "4 A C 0 0 1 0",
    "5 A C 0 0 0 1",
  );
  for (const texts of [{ mat }, { mat, vcf }]) {
    const result = await optimizedMat(texts);
    assert.deepEqual(labelledEdges(result.mat), { X: ["A1C"] });
    assert.deepEqual([cladesOf(result.mat).s, result.cladeChanges], ["X", 1]);
    assert.equal(result.mat.mutations.length, 6);
  }
});

Deno.test("a label keeps its mutation where another assignment would only save a reversion", async () => {
  // Two mutations at site 1 are needed either way: on X and back on r, or on x1 and x2.
  const mat = matOf("((x1[A2C],(x2[A3C],r[C1A A4C])[A6C])[A1C|X],o[A5C],p[A7C]);");
  const { mat: out, cladeChanges } = await optimizedMat({ mat });
  assert.deepEqual([labelledEdges(out), cladeChanges], [{ X: ["A1C"] }, 0]);
});

Deno.test("a label follows its mutation down, and the sample that it leaves is counted", async () => {
  const mat = matOf("((x1[A2C],r[C1A A4C])[A1C|X],o[A5C],p[A7C]);");
  const { mat: out, cladeChanges } = await optimizedMat({ mat });
  assert.deepEqual([labelledEdges(out), cladeChanges], [{ X: ["A1C", "A2C"] }, 1]);
});

Deno.test("a label that came on an empty edge keeps its node", async () => {
  const { mat } = await optimizedMat({ mat: matOf("((a[A1C],b[A2C])[|E],c[A3C],d[A4C]);") });
  assert.deepEqual(cladesOf(mat), { a: "E", b: "E", c: "", d: "" });
});

Deno.test("a subtree is not given a root within one of its labelled clades", async () => {
  // The way down to z reverts four of X's mutations, so a root beside z would save two in all.
  const z = "(z1[A14C],z2[A15C])[C3A C4A]";
  const inner = `(y1[A12C],y2[A13C],(w1[A16C],w2[A17C],${z})[C1A C2A])[A20C A21C|X.1]`;
  const mat = matOf(`(o[A30C],p[A31C],(x1[A10C],x2[A11C],${inner})[A1C A2C A3C A4C A5C|X]);`);
  const nesting = ({ mat }) => nodesOf(mat).flatMap(({ labels }) => labels[0] || []);
  const kept = await optimizedMat({ mat });
  assert.deepEqual([nesting(kept), kept.cladeChanges], [["X", "X.1"], 0]);
  const free = await optimizedMat({ mat }, { moveRoot: true });
  assert.ok(free.score < kept.score && free.cladeChanges > 0);
});

Deno.test("in outbreaks, every label ends on a mutation and in its order, and changes are counted", () =>
  checkSeeds(25, async (random) => {
    const outbreak = simulateOutbreak({
      tips: 150,
      genomeLength: 150,
      misplaced: 0.2,
      seed: random.seed(),
    });
    const start = await decoded(outbreak);
    start.labels = nodesOf(start).map(({ children, mutations }, node) =>
      [0, 1].map((column) =>
        children && mutations.length > 0 && random.next() < 0.3 ? `c${column}_${node}` : ""
      )
    );
    const options = random.next() < 0.5 ? {} : { effort: "deep", iterations: 1 };
    const { mat, cladeChanges } = await optimizedMat({ mat: encodeMat(start) }, options);

    const edges = labelledEdges(mat);
    assert.deepEqual(Object.keys(edges).sort(), start.labels.flat().filter(Boolean).sort());
    assert.deepEqual(Object.keys(edges).filter((label) => edges[label].length === 0), []);
    assert.ok(
      nodesOf(mat).slice(1).every(({ children, mutations }) => !children || mutations.length > 0),
    );

    const enclosures = (tree) =>
      nodesOf(tree).flatMap((node) => {
        node.above = [
          ...node.parent?.above ?? [],
          ...node.parent?.labels[0] ? [node.parent.labels[0]] : [],
        ];
        return node.labels[0] ? node.above.map((outer) => [outer, node.labels[0]]) : [];
      });
    const before = new Set(enclosures(start).map(String));
    assert.deepEqual(
      enclosures(mat).filter(([outer, inner]) => before.has(`${inner},${outer}`)),
      [],
    );

    assert.equal(cladeChanges, countChangedClades(start, mat));
  }));

Deno.test("a label stays on a node above a condensed leaf, run after run", async () => {
  let mat = matOf("((a)[A1C|X],b[A3C|L],c[A4C]);", { a: ["a1", "a2"] });
  for (let run = 0; run < 2; run++) {
    const { mat: out } = await optimizedMat({ mat });
    assert.deepEqual([out.newick, labelledEdges(out)], ["((a:0):1,b:1,c:1):0;", {
      X: ["A1C"],
      L: ["A3C"],
    }]);
    mat = encodeMat(out);
  }
});
