import assert from "node:assert/strict";
import fc from "fast-check";
import { resample } from "../../../../core/parsimony/analysis/support/resample.ts";
import { CpuScorer } from "../../../../core/parsimony/backend/cpu_scorer.ts";
import { simulateOutbreak } from "../../../../core/parsimony/io/simulate_outbreak.ts";
import { makeTree, mutationsOf } from "../../../../core/parsimony/model/tree.ts";
import { TreeEditor } from "../../../../core/parsimony/sparse/edit/tree_editor.ts";
import { indexForSearch } from "../../../../core/parsimony/sparse/index/range_index.ts";
import { searchIndexOf } from "../../../../core/parsimony/sparse/indexed_tree.ts";
import { countPlacements } from "../../../../core/parsimony/sparse/moves/placement_counts.ts";
import { Random } from "../../../../core/runtime/random.ts";
import {
  optimize,
  optimizeBatch,
  readTree,
  readTrees,
  score,
  scoreTrees,
} from "../../../../mod.ts";
import { decodeMat } from "../../../reference/mat.ts";
import { bytes, check } from "../../../support/properties.ts";
import { proposalsOf } from "../../../support/scorer_contract.ts";
import {
  encode,
  load,
  modelOf,
  newickOf,
  newickText,
  problems,
  sourcesOf,
} from "../../../support/trees.ts";
import * as model from "../../../reference/parsimony.ts";

const backend = new CpuScorer(1);
const seeded = (limits) => fc.tuple(problems(limits), fc.nat());
const namesOf = (node) => model.leavesOf(node).map(({ name }) => name).sort().join();
const fasta = (rows) =>
  bytes(Object.entries(rows).map(([name, row]) => `>${name}\n${row}\n`).join(""));

Deno.test("drift proposes only moves with their true gain, and none that loses", async () => {
  let sideways = 0;
  await check(seeded({ maxLeaves: 14 }), 400, async ([problem, drift]) => {
    const { root } = problem;
    const nodes = model.preorder(root);
    for (
      const { sources, destination, gain } of await proposalsOf(
        backend,
        searchIndexOf(await load(problem)),
        { drift },
      )
    ) {
      const moved = sources.map((node) => nodes[node]);
      const to = nodes[destination];
      const after = model.preorder(moved[0]).includes(to)
        ? model.applyReroot(root, moved[0], to)
        : model.applyMove(root, moved, to);
      assert.equal(model.scoreOf(problem) - model.scoreOf({ ...problem, root: after }), gain);
      assert.ok(gain >= 0);
      if (gain === 0) sideways++;
    }
  });
  assert.ok(sideways > 50);
});

Deno.test("a detached leaf is placed where it costs least", () =>
  check(problems({ maxLeaves: 14, maxSites: 10 }), 150, async (problem) => {
    const tree = await load(problem);
    const editor = new TreeEditor(mutationsOf(tree).states);
    const leaf = tree.parent.length - 1;
    const [sample] = editor.detach([leaf]);
    const { tree: rest, ids } = editor.snapshot();
    const source = model.preorder(problem.root)[leaf];
    const [found] = await Array.fromAsync(
      backend.search(indexForSearch(rest), { samples: [sample] }),
    );
    editor.insert([{ leaf: leaf, sample, destination: ids[found.proposals[0].destination] }]);
    const scores = model.destinationsFor(problem.root, [source])
      .map((to) =>
        model.scoreOf({ ...problem, root: model.applyMove(problem.root, [source], to) })
      );
    assert.equal(editor.score, Math.min(...scores));
  }));

Deno.test("built, completed and deeply searched trees have all leaves and the reported score", () =>
  check(seeded({ maxLeaves: 25, maxSites: 15 }), 20, async ([problem, seed]) => {
    const sources = sourcesOf(problem);
    const part = bytes(`${newickOf(problem.root.children[0])};`);
    for (const newick of [undefined, part, sources.newick]) {
      const start = await readTree({ ...sources, newick }, { place: true });
      const plain = await optimize(start, { backend, seed });
      const deep = await optimize(start, {
        backend,
        seed,
        effort: "deep",
        iterations: 1,
        driftRounds: 1,
      });
      for (const { tree, score } of [plain, deep]) {
        assert.equal(namesOf(modelOf(tree, problem).root), namesOf(problem.root));
        assert.equal(model.scoreOf(modelOf(tree, problem)), score);
      }
      assert.ok(deep.score <= plain.score && plain.score <= plain.startScore);
    }
  }));

for (
  const [kind, settings] of [
    ["dense", { tips: 80, genomeLength: 60, mutations: 8 }],
    ["sparse", { tips: 3000, genomeLength: 400 }],
  ]
) {
  Deno.test(`on ${kind} data, deep search beats the default, on any number of threads`, async () => {
    const tree = simulateOutbreak(settings);
    const options = { effort: "deep", iterations: 3 };
    const scores = [];
    const one = await optimize(tree, {
      ...options,
      threads: 1,
      onProgress: (p) => scores.push(p.score),
    });
    const three = await optimize(tree, { ...options, threads: 3 });
    assert.ok(one.score < (await optimize(tree)).score);
    assert.deepEqual(scores, scores.toSorted((a, b) => b - a));
    assert.deepEqual(await encode(three.tree, "mat"), await encode(one.tree, "mat"));
  });
}

Deno.test("a dense tree with a label is searched by sectors, and keeps the label", async () => {
  const plain = simulateOutbreak({ tips: 80, genomeLength: 60, mutations: 8 });
  const annotations = new Map([[0, [{ labels: ["clade"], masked: [] }]]]);
  const tree = makeTree({ ...mutationsOf(plain), labelColumns: 1, annotations });
  const deep = await optimize(tree, { effort: "deep", iterations: 5 });
  assert.ok(deep.score < (await optimize(tree)).score);
  assert.deepEqual(decodeMat(await encode(deep.tree, "mat")).labels.flat().filter(Boolean), [
    "clade",
  ]);
});

Deno.test("an abort while placing or searching deeply loses no sample", async () => {
  const parked = resample(simulateOutbreak({ tips: 2000 }), new Random(1));
  for (const isTime of [({ done }) => done > 0.1, ({ iteration }) => iteration > 0]) {
    const stop = new AbortController();
    const onProgress = (progress) => isTime(progress) && stop.abort();
    const result = await optimize(parked, { effort: "deep", signal: stop.signal, onProgress });
    assert.deepEqual([result.stopped, result.tree.sampleCount], ["signal", 2000]);
    assert.equal((await score(result.tree)).score, result.score);
  }
});

Deno.test("an outgroup that is one side of a split becomes one side of the root", () =>
  check(seeded({ maxLeaves: 12 }), 100, async ([{ root }, seed]) => {
    const random = new Random(seed);
    const inner = model.preorder(root).filter((node) => node.children);
    const { children } = inner[random.below(inner.length)];
    const all = model.leavesOf(root);
    const side = children.slice(1 + random.below(children.length - 1)).flatMap(model.leavesOf);
    const outgroup = (random.next() < 0.5 ? side : all.filter((l) => !side.includes(l))).map((l) =>
      l.name
    );
    const result = await optimize(await load({ root }), { backend, radius: 0, outgroup });
    const rooted = modelOf(result.tree, { root });
    assert.equal(model.scoreOf(rooted), result.score);
    assert.equal(rooted.root.children.length, 2);
    assert.ok(rooted.root.children.map(namesOf).includes(outgroup.sort().join()));
    assert.ok(result.outgroupIsClade);
  }));

const THREE_PAIRS = {
  a: "CCCAAAAAA",
  b: "CCCAAAAAC",
  c: "AAACCCAAA",
  d: "AAACCCAAC",
  e: "AAAAAACCA",
  f: "AAAAAACCA",
};

Deno.test("an outgroup that is no clade is reported, and an unknown one refused", async () => {
  const tree = await readTree({ alignment: fasta(THREE_PAIRS) });
  assert.equal((await optimize(tree, { outgroup: ["a", "c"] })).outgroupIsClade, false);
  await assert.rejects(optimize(tree, { outgroup: ["a", "z"] }), /outgroup names "z"/);
});

Deno.test("a replicate's sites are a draw of the original's", () =>
  check(seeded({ maxSites: 12 }), 60, async ([problem, seed]) => {
    const tree = await load(problem);
    const { perSite } = await score(tree, { backend });
    const random = new Random(seed);
    const drawn = Array.from(perSite, () => random.below(perSite.length)).sort((a, b) => a - b);
    const replicate = await score(resample(tree, new Random(seed)), { backend });
    assert.deepEqual([...replicate.perSite], drawn.map((site) => perSite[site]));
  }));

Deno.test("bootstrap support follows the chance that a split's sites are drawn", async () => {
  // Of 20 sites, 19 support (a, b), and one supports (c, d). That one is drawn in 64% of
  // replicates.
  const rows = { a: "CA", b: "CA", c: "AC", d: "AC", e: "AA", f: "AA" };
  const alignment = fasta(
    Object.fromEntries(Object.entries(rows).map(([n, r]) => [n, r[0].repeat(19) + r[1]])),
  );
  const { best, replicates } = await optimizeBatch([await readTree({ alignment })], {
    backend,
    bootstrap: 300,
    outgroup: ["f"],
  });
  const text = await newickText(best.tree);
  const label = (pair) => Number(text.match(`\\([${pair}]:0,[${pair}]:0\\)(\\d+)`)[1]);
  assert.deepEqual([replicates, label("ab")], [300, 100]);
  assert.ok(Math.abs(label("cd") - 64) < 10, text);
});

Deno.test("a batch gives what each search gives alone", async () => {
  const trees = [1, 2].map((seed) =>
    simulateOutbreak({ tips: 40, genomeLength: 40, mutations: 9, seed })
  );
  const { scores, results, best } = await optimizeBatch(trees, { starts: 3, seed: 5, threads: 3 });
  const alone = await Array.fromAsync(
    trees.flatMap((tree) => [5, 6, 7].map((seed) => [tree, seed])),
    ([tree, seed]) => optimize(tree, { seed }),
  );
  assert.deepEqual(scores, alone.map(({ score }) => score));
  assert.deepEqual(results.map(({ score }) => score), [
    Math.min(...scores.slice(0, 3)),
    Math.min(...scores.slice(3)),
  ]);
  assert.equal(
    await newickText(best.tree),
    await newickText(alone[scores.indexOf(best.score)].tree),
  );
});

Deno.test("many trees in one file are scored, with the same leaves or not", () =>
  check(problems({ maxLeaves: 8 }), 30, async (problem) => {
    const same = [...model.neighbours(problem.root).take(300)];
    for (
      const roots of [same, [problem.root, { children: model.leavesOf(problem.root).slice(0, 2) }]]
    ) {
      const newick = bytes(roots.map((root) => `${newickOf(root)};\n`).join(""));
      const trees = await readTrees({ ...sourcesOf(problem), newick });
      const expected = roots.map((root) => model.scoreOf({ ...problem, root }));
      assert.deepEqual(await scoreTrees(trees, { backend }), expected);
    }
  }));

Deno.test("frozen nodes stay, and a share of the sources makes fewer moves", async () => {
  const tree = simulateOutbreak({ tips: 1000, misplaced: 0.2 });
  const moves = [];
  const all = await optimize(tree, { onMove: (move) => moves.push(move) });
  assert.equal(moves.reduce((sum, move) => sum + move.scoreChange, all.startScore), all.score);
  assert.equal((await optimize(tree, { frozen: [...tree.parent.keys()] })).moves, 0);
  const some = await optimize(tree, { sourceShare: 0.05, maxRounds: 1 });
  assert.ok(some.moves > 0 && some.moves < all.moves / 2);
});

Deno.test("counts of equally good placements equal the model's", () =>
  check(problems({ maxLeaves: 9 }), 100, async (problem) => {
    const { root } = problem;
    const nodes = model.preorder(root);
    const present = model.scoreOf(problem);
    const parentOf = (node) => nodes.find((other) => other.children?.includes(node));
    const expected = nodes.map((source) => {
      const at = (to, attach) =>
        model.scoreOf({ ...problem, root: model.applyMove(root, [source], to, attach) });
      return 1 + model.destinationsFor(root, [source]).filter((to) => {
        const near = model.preorder(to).includes(source) ? to : parentOf(to);
        return at(to, "edge") <= present && at(to, "edge") < at(near, "node");
      }).length;
    });
    assert.deepEqual([...countPlacements(searchIndexOf(await load(problem)))], expected);
  }));
