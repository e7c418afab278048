import assert from "node:assert/strict";
import { optimize } from "../../../../mod.ts";
import { nodesOf } from "../../../reference/mat.ts";
import * as model from "../../../reference/parsimony.ts";
import {
  cladesOf,
  decoded,
  labelledEdges,
  matOf,
  optimizedMat,
  spell,
} from "../../../support/mats.ts";
import { check } from "../../../support/properties.ts";
import { load, makeProblem, modelOf, problems } from "../../../support/trees.ts";

const EFFORTS = [{}, { driftRounds: 2 }, { effort: "deep", iterations: 2 }, { radius: -1 }];

/** The problem under a reference that differs from its own at every site. */
const withFarReference = ({ root, reference }) => ({
  root,
  reference: (reference ?? model.leavesOf(root)[0].sets.map(() => 1)).map((base) =>
    base === 8 ? 1 : 2 * base
  ),
});

async function assertOptimumBelowRoot(near) {
  const problem = withFarReference(near);
  const scores = [];
  let gained = 0;
  const result = await optimize(await load(problem), {
    threads: 1,
    onProgress: ({ score }) => scores.push(score),
    onMove: ({ scoreChange }) => gained -= scoreChange,
  });
  const { root } = modelOf(result.tree, problem);
  const { mutations } = await decoded(result.tree);
  assert.equal(result.startScore, model.scoreOf(problem));
  assert.equal(result.score, model.scoreOf({ ...problem, root }));
  assert.equal(result.score, mutations.flat().length);
  assert.deepEqual(scores, scores.toSorted((a, b) => b - a));
  assert.ok(gained <= result.startScore - result.score && !result.rootMoved);

  // A move that would gain both under the reference and under the root is no matter of rooting.
  const atRoot = [...problem.reference];
  for (const { position, to } of mutations[0]) atRoot[position - 1] = 1 << "ACGT".indexOf(to);
  const belowRoot = model.scoreOf({ root, reference: atRoot });
  for (const other of model.neighbours(root)) {
    assert.ok(
      model.scoreOf({ root: other, reference: atRoot }) >= belowRoot ||
        model.scoreOf({ ...problem, root: other }) >= result.score,
    );
  }
}

Deno.test("with the root kept, scores are exact, and no move gains below the root's own bases", async () => {
  await check(problems({ maxLeaves: 8 }), 150, assertOptimumBelowRoot);
  // In these, the dense engine's moves take a base from the root, and that opens a further gain.
  const dense = { degree: 3, sites: 9, rate: 0.7, ambiguous: 0.3, rooted: true, shuffled: 1 };
  for (const own of [{ seed: 64667, leaves: 6, gaps: 0.3 }, { seed: 5715, leaves: 8, gaps: 0 }]) {
    await assertOptimumBelowRoot(makeProblem({ ...dense, ...own }));
  }
});

// The reference is the sample r, deep in the tree. Only m is in the wrong place.
const ROOTED =
  "(o1[A10C],o2[A11C],(x1[A12C],m[A13C A14C],(y1[A14C],y2[A15C],r[C1A C2A])[C3A C4A|Y])[A20C A21C A22C|X])[A1C A2C A3C A4C];";

Deno.test("the root keeps its place and its mutations at every effort, from a MAT or from Newick", async () => {
  const mat = matOf(ROOTED);
  const plain = matOf(ROOTED.replace(/\|\w/g, ""));
  for (const options of EFFORTS) {
    for (const texts of [{ mat }, { mat: plain }]) {
      const [root] = nodesOf((await optimizedMat(texts, options)).mat);
      assert.deepEqual(root.mutations.map(spell), ["A1C", "A2C", "A3C", "A4C"]);
      assert.deepEqual(root.children.flatMap(({ name }) => name ?? []).sort(), ["o1", "o2"]);
    }
    const free = await optimizedMat({ mat }, { ...options, moveRoot: true });
    assert.deepEqual([free.rootMoved, free.mat.mutations[0].length < 4], [true, true]);
  }

  // These data are dense, and so are searched as columns.
  const flip = (bases, count) => "T".repeat(count) + bases.slice(count);
  const base = "C".repeat(40);
  const samples = {
    o: `${base.slice(5)}GGGGG`,
    p: base,
    a: flip(base, 10),
    b: flip(base, 20),
    c: flip(base, 30),
  };
  const texts = {
    alignment: Object.entries(samples).map(([name, bases]) => `>${name}\n${bases}\n`).join(""),
    reference: `>r\n${samples.c}\n`,
  };
  for (const options of EFFORTS) {
    for (const newick of ["(o,p,(a,(b,c)));", "(o,(p,(a,(b,c))));"]) {
      const { score, mat: out } = await optimizedMat({ ...texts, newick }, options);
      assert.deepEqual([score, out.newick], [65, "(o:5,p:0,(a:0,(b:0,c:10):10):10):30;"]);
      assert.equal(
        (await optimizedMat({ ...texts, newick }, { ...options, moveRoot: true })).score,
        35,
      );
    }
  }
});

Deno.test("a clade that only reverts the root's mutations keeps them, at a stated cost", async () => {
  const mat = matOf("((o1[A10C],o2[A11C])[A12C],(x1[A13C],x2[A14C])[C1A C2A|X])[A1C A2C];");
  const kinds = [];
  const result = await optimizedMat({ mat }, { onWarn: ({ kind }) => kinds.push(kind) });
  assert.deepEqual(labelledEdges(result.mat), { X: ["C1A", "C2A"] });
  assert.deepEqual(cladesOf(result.mat), { o1: "", o2: "", x1: "X", x2: "X" });
  assert.deepEqual([result.score, result.mat.mutations.flat().length, kinds], [7, 9, [
    "extraMutations",
  ]]);
});

Deno.test("a round's progress rises through its follow-up searches, and ends at 1", () =>
  check(problems({ maxLeaves: 30, maxSites: 30 }), 20, async (problem) => {
    const steps = [];
    await optimize(await load(problem), { threads: 1, onProgress: (step) => steps.push(step) });
    for (const [round, own] of Map.groupBy(steps, (step) => step.round)) {
      const shares = own.map(({ done }) => done);
      assert.ok(
        shares.every((done, i) => i === 0 || done >= shares[i - 1] - 1e-12),
        `round ${round}`,
      );
      assert.equal(shares.indexOf(1), shares.length - 1);
    }
  }));
