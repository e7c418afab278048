import assert from "node:assert/strict";
import { simulateOutbreak } from "../../../core/parsimony/io/simulate_outbreak.ts";
import { optimize, profitableMoves, readTree, score, UsageError } from "../../../mod.ts";
import { decodeMat, genotypesOf, nodesOf } from "../../reference/mat.ts";
import * as model from "../../reference/parsimony.ts";
import { check } from "../../support/properties.ts";
import { encode, ladder, load, modelOf, newickText, problems, star } from "../../support/trees.ts";

const SET_OF = { A: 1, C: 2, G: 4, T: 8 };
const one = { threads: 1 };

function assertNoMoveGains(problem, options) {
  const best = model.scoreOf(problem);
  for (const root of model.neighbours(problem.root, options)) {
    assert.ok(model.scoreOf({ ...problem, root }) >= best);
  }
}

Deno.test("with a free root, the result has the reported score, and no move improves it", () =>
  check(problems({ maxLeaves: 9 }), 150, async (problem) => {
    const scores = [];
    const onProgress = (progress) => scores.push(progress.score);
    const result = await optimize(await load(problem), { ...one, moveRoot: true, onProgress });
    const optimized = modelOf(result.tree, problem);
    assert.equal(result.startScore, model.scoreOf(problem));
    assert.equal(result.score, model.scoreOf(optimized));
    assert.equal(result.stopped, "converged");
    assert.deepEqual(scores, scores.toSorted((a, b) => b - a));
    assertNoMoveGains(optimized);
  }));

Deno.test("no subtree move improves the result from wide polytomies", () =>
  check(problems({ maxLeaves: 24, maxSites: 5, maxDegree: 24 }), 15, async (problem) => {
    const { tree } = await optimize(await load(problem), { ...one, moveRoot: true });
    assertNoMoveGains(modelOf(tree, problem), { groups: false });
  }));

Deno.test("children move together where none gains alone", async () => {
  // Each of s0 and s1 has one of s2's mutations, and is N at the other. s2 has a third.
  const pair = [["c\t1", "n\t2"], ["n\t1", "c\t2"], ["c\t1", "c\t2", "g\t3"]];
  const sources = star(12, 3, (i) => pair[i] ?? []);
  const { score } = await optimize(await readTree(sources), one);
  assert.equal(score, 3);
});

Deno.test("the MAT keeps every genotype, with the fewest mutations and then reversions", () =>
  check(problems({ maxLeaves: 25, maxSites: 8 }), 200, async (problem) => {
    const start = await load(problem);
    const free = { moveRoot: true };
    for (
      const options of [{}, free, { ...free, radius: 0 }, { radius: 0, fewestReversions: false }]
    ) {
      const result = await optimize(start, { ...one, ...options });
      const mat = decodeMat(await encode(result.tree, "mat"));
      const mutations = mat.mutations.flat();
      assert.equal(mutations.length, result.score);
      for (const { parent, mutations } of nodesOf(mat).filter((node) => node.parent)) {
        for (const { position, ref, from } of mutations) {
          let above;
          for (let n = parent; n && !above; n = n.parent) {
            above = n.mutations.find((m) => m.position === position);
          }
          assert.equal(from, above?.to ?? ref);
        }
      }
      const genotypes = genotypesOf(mat);
      const leaves = model.leavesOf(problem.root);
      const refs = new Map(mutations.map(({ position, ref }) => [position, SET_OF[ref]]));
      assert.equal(genotypes.size, leaves.length);
      for (const { name, sets } of leaves) {
        sets.forEach((set, site) => {
          const written = SET_OF[genotypes.get(name).get(site + 1)] ?? problem.reference?.[site] ??
            refs.get(site + 1) ?? 15;
          assert.ok(written & set, `${name} at ${site + 1}`);
        });
      }
      // A root that is kept has its mutations even where that takes more reversions.
      if (!problem.reference || !options.moveRoot) continue;
      const reversions = mutations.filter(({ ref, to }) => ref === to).length;
      assert.equal(reversions, model.fewestReversions(modelOf(result.tree, problem)));
    }
  }));

Deno.test("any number of threads gives the same bytes", async () => {
  const tree = simulateOutbreak({ tips: 20_000, genomeLength: 5000 });
  const [first, ...others] = await Array.fromAsync([1, 2, 5], async (threads) => {
    const result = await optimize(tree, { threads });
    assert.ok(result.moves > 100);
    return await encode(result.tree, "mat");
  });
  for (const other of others) assert.deepEqual(other, first);
});

Deno.test("a ladder that stays 100,000 deep is optimised, written and read back", async () => {
  // In a Gray code, each rung differs from the last at one site. Every 1000th pair is swapped.
  const gray = (i) => Array.from({ length: 17 }, (_, bit) => (i ^ (i >> 1)) >> bit & 1);
  const swaps = { 500: 2, 502: -2 };
  const rung = (i) => i + (swaps[i % 1000] ?? 0);
  const lines = (i) => gray(rung(i)).flatMap((set, bit) => set ? [`c\t${bit + 1}`] : []);
  const tree = await readTree(ladder(100_000, 17, lines));
  const reassigned = await optimize(tree, { ...one, radius: 0 });
  const again = await readTree({ mat: await encode(reassigned.tree, "mat") });
  assert.equal(again.parent.length, 199_999);
  assert.equal((await score(again, one)).score, reassigned.score);
  assert.equal((await newickText(again)).split("(").length, 100_000);
  // No tree of 100,000 distinct leaves has fewer mutations.
  assert.equal((await optimize(tree, { radius: 6 })).score, 99_999);
});

Deno.test("ladders 100,000 deep of repeated genotypes reach their least score", async () => {
  const fewSites = ladder(100_000, 2, (i) => [`${"acgt"[i % 4]}\t1`, `${"acg"[i % 3]}\t2`]);
  assert.equal((await optimize(await readTree(fewSites))).score, 11);
  const manySites = ladder(100_000, 1000, (i) => [`c\t${1 + i % 1000}`]);
  assert.equal((await optimize(await readTree(manySites))).score, 1000);
});

Deno.test("a polytomy of 5,000 children is resolved into its clades", async () => {
  const tree = await readTree(star(5000, 600, (i) => [`c\t${1 + i % 50}`, `g\t${101 + i % 500}`]));
  const { startScore, score } = await optimize(tree, one);
  assert.deepEqual([startScore, score], [10_000, 550]);
});

const outbreak = simulateOutbreak({ tips: 2000, genomeLength: 300, misplaced: 0.2 });

Deno.test("a radius bounds the moves, a negative one widens, and 0 keeps the shape", async () => {
  const gains = async (tree, radius) =>
    (await Array.fromAsync(profitableMoves(tree, { radius }))).length;
  const near = await optimize(outbreak, { radius: 1 });
  const widened = await optimize(outbreak, { radius: -1 });
  assert.equal(await gains(near.tree, 1), 0);
  assert.ok(await gains(near.tree) > 0);
  assert.equal(await gains(widened.tree), 0);
  const kept = await optimize(outbreak, { radius: 0 });
  assert.deepEqual([kept.tree.parent, kept.score, kept.moves], [
    outbreak.parent,
    kept.startScore,
    0,
  ]);
});

Deno.test("each stop rule stops the search, and is named", async () => {
  const run = async (options) => {
    const { stopped, rounds } = await optimize(outbreak, options);
    return [stopped, rounds];
  };
  assert.deepEqual(await run({ maxRounds: 1 }), ["maxRounds", 1]);
  assert.deepEqual(await run({ minImprovement: 0.9 }), ["minImprovement", 1]);
  assert.deepEqual(await run({ maxSeconds: 0 }), ["maxSeconds", 0]);
  assert.deepEqual(await run({ signal: AbortSignal.abort() }), ["signal", 0]);
  for (const bad of [{ radius: 1.5 }, { maxRounds: -1 }, { maxSeconds: NaN }, { threads: 0 }]) {
    await assert.rejects(optimize(outbreak, bad), UsageError);
  }
});

Deno.test("an abort returns the best tree so far, and checkpoints stay valid", async () => {
  const stop = new AbortController();
  const checkpoints = [];
  const onCheckpoint = (tree) => checkpoints.push(tree) === 2 && stop.abort();
  const result = await optimize(outbreak, {
    signal: stop.signal,
    checkpointSeconds: 0,
    onCheckpoint,
  });
  const scores = await Array.fromAsync(
    [...checkpoints, result.tree],
    async (tree) => (await score(await readTree({ mat: await encode(tree, "mat") }))).score,
  );
  assert.equal(result.stopped, "signal");
  assert.ok(result.startScore > scores[0] && scores[0] > scores[1] && scores[1] >= result.score);
  assert.equal(scores.at(-1), result.score);
});
