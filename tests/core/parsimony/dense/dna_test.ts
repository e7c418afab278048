// Plain DNA in the dense engine, and its way back to a tree of mutations.
import assert from "node:assert/strict";
import { resample } from "../../../../core/parsimony/analysis/support/resample.ts";
import { CpuScorer } from "../../../../core/parsimony/backend/cpu_scorer.ts";
import { assignBases } from "../../../../core/parsimony/dense/columns/assign_bases.ts";
import { DenseEngine } from "../../../../core/parsimony/dense/dense_engine.ts";
import { simulateOutbreak } from "../../../../core/parsimony/io/simulate_outbreak.ts";
import { ownSet, siteOf } from "../../../../core/parsimony/model/changes.ts";
import { leafSets } from "../../../../core/parsimony/model/state_tree.ts";
import { mutationsOf } from "../../../../core/parsimony/model/tree.ts";
import { charactersOf } from "../../../../core/parsimony/model/tree_characters.ts";
import { withMajorSets } from "../../../../core/parsimony/sparse/edit/tree_editor.ts";
import { statesOfShape } from "../../../../core/parsimony/sparse/sets/states_of_shape.ts";
import { Random } from "../../../../core/runtime/random.ts";
import { characterFit, optimize, profitableMoves, readTree, score } from "../../../../mod.ts";
import * as model from "../../../reference/parsimony.ts";
import { check, range } from "../../../support/properties.ts";
import { encode, load, makeProblem, modelOf, problems, sourcesOf } from "../../../support/trees.ts";

const backend = new CpuScorer(1);

Deno.test("the sets that come from a matrix are those that the editor works out", () =>
  check(problems({ maxLeaves: 25, maxSites: 12 }), 300, async (problem) => {
    const tree = await load(problem);
    const states = statesOfShape(charactersOf(tree, "a test"), tree);
    assert.deepEqual(states, withMajorSets(states));
    assert.deepEqual(leafSets(states, true), leafSets(mutationsOf(tree).states, true));
  }));

Deno.test("the mutations that come from a matrix fit the leaves, and are the fewest", () =>
  check(problems({ maxLeaves: 25, maxSites: 10 }), 300, async (problem) => {
    const tree = await load(problem);
    const { assignment, steps } = assignBases(charactersOf(tree, "a test"), tree, true);
    const expected = model.siteScores(problem);
    assert.deepEqual([...steps], Array.from(tree.positions, (position) => expected[position - 1]));
    assert.equal(assignment.changes.length, model.scoreOf(problem));
    const observed = leafSets(mutationsOf(tree).states, true);
    assert.ok(leafSets(assignment, true).every((base, i) => (base & observed[i]) === base));
    if (!problem.reference) return;
    const reverts = (change) => ownSet(change) === assignment.reference[siteOf(change)];
    assert.equal(assignment.changes.filter(reverts).length, model.fewestReversions(problem));
  }));

/** Rounds of the engine alone, from a tree as it is. */
async function climbed(tree, seed) {
  const engine = new DenseEngine(charactersOf(tree, "a test"), backend, {
    random: new Random(seed),
    signal: new AbortController().signal,
    abortFlag: new Int32Array(1),
    moveLog: { count: 0 },
    report() {},
    async checkpoint() {},
  });
  engine.load(tree, await engine.lengthOf(tree));
  while (await engine.climb());
  return engine;
}

async function assertClimbsToOptimum(problem) {
  if (model.leavesOf(problem.root).length < 4) return;
  const engine = await climbed(await load(problem), 1);
  const result = modelOf(engine.shape(), problem);
  assert.equal(model.scoreOf(result), engine.score);
  if (model.preorder(result.root).some(({ children = [] }) => children.length > 8)) return;
  // The sparse engine's search is checked against the model elsewhere, and is far quicker.
  const moves = profitableMoves(await load(result), { backend, groups: true });
  assert.deepEqual(await Array.fromAsync(moves), []);
}

Deno.test("no subtree and no group of a polytomy's children gains on the engine's tree", async () => {
  await check(problems({ maxLeaves: 16, maxSites: 8 }), 300, assertClimbsToOptimum);
  // Under one problem in a hundred has a last gain that only a group can make. These do.
  const plain = { degree: 3, rate: 0.3, ambiguous: 0, gaps: 0, rooted: false, shuffled: 1 };
  const cases = [
    { seed: 45894, leaves: 16, sites: 5, gaps: 0.3 },
    { seed: 98113, leaves: 16, sites: 4, ambiguous: 0.3 },
    { seed: 66819, leaves: 13, sites: 4 },
    { seed: 42796, leaves: 16, sites: 5, rate: 0.7 },
  ];
  for (const own of cases) await assertClimbsToOptimum(makeProblem({ ...plain, ...own }));
});

Deno.test("a built tree has its score, its fit and its samples' sets, whoever asks", () =>
  check(problems({ maxLeaves: 20, maxSites: 30 }), 60, async (problem) => {
    const start = await readTree({ ...sourcesOf(problem), newick: undefined });
    const result = await optimize(start, { backend });
    const built = modelOf(result.tree, problem);
    assert.equal(result.score, model.scoreOf(built));
    assert.deepEqual(
      await score(result.tree, { backend }),
      await score(await load(built), { backend }),
    );
    assert.deepEqual(characterFit(result.tree).steps.reduce((a, b) => a + b, 0), result.score);
    const written = await readTree({ mat: await encode(result.tree, "mat") });
    assert.equal(mutationsOf(written).states.changes.length, result.score);
  }));

Deno.test("on rugged data, the fused starts of a built tree beat single climbs", async () => {
  const truth = simulateOutbreak({ tips: 60, genomeLength: 40, mutations: 12 });
  const start = resample(truth, new Random(1));
  const total = { single: 0, fused: 0 };
  for (const seed of range(8)) {
    const { tree: added } = await optimize(start, { backend, seed, radius: 0 });
    total.single += (await optimize(added, { backend, seed, moveRoot: true })).score;
    total.fused += (await optimize(start, { backend, seed })).score;
  }
  assert.ok(total.fused < total.single - 8, JSON.stringify(total));
});
