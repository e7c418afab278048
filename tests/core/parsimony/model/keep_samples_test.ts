import assert from "node:assert/strict";
import { keepSamples } from "../../../../core/parsimony/model/keep_samples.ts";
import { mutationsOf } from "../../../../core/parsimony/model/tree.ts";
import { charactersOf } from "../../../../core/parsimony/model/tree_characters.ts";
import { optimize, readTree, score, UsageError, writeTree } from "../../../../mod.ts";
import { decodeMat, genotypesOf, nodesOf } from "../../../reference/mat.ts";
import { lengthOf } from "../../../reference/matrix.ts";
import * as model from "../../../reference/parsimony.ts";
import { randomMat } from "../../../support/labelled_trees.ts";
import { nexusOf, randomMatrix, shapeOfTree } from "../../../support/matrices.ts";
import { cladesOf, decoded, matOf, readTexts, vcfOf } from "../../../support/mats.ts";
import { check, checkSeeds, drain, pick } from "../../../support/properties.ts";
import { load, modelOf, problems, sourcesOf } from "../../../support/trees.ts";
import { Random } from "../../../../core/runtime/random.ts";
import fc from "fast-check";

const one = { threads: 1 };

/** At least one of some names. */
function someOf(random, names) {
  const share = pick(random, [0.1, 0.5, 0.9]);
  return new Set([pick(random, names), ...names.filter(() => random.next() < share)]);
}

/** By sample, the nodes from its leaf up to the root. */
function lineagesOf(mat) {
  const lineages = new Map();
  for (const leaf of nodesOf(mat).filter((node) => !node.children)) {
    const lineage = [];
    for (let node = leaf; node; node = node.parent) lineage.push(node);
    for (const name of mat.condensed[leaf.name] ?? [leaf.name]) lineages.set(name, lineage);
  }
  return lineages;
}

const count = (nodes, isCounted) =>
  nodes.flatMap((node) => node.mutations).filter(isCounted).length;
const lengthOfPath = (nodes) => count(nodes, ({ position }) => position > 0);

/** All that a MAT says of each of some samples. */
function factsOf(mat, samples) {
  const genotypes = genotypesOf(mat);
  const lineages = lineagesOf(mat);
  const clades = [0, 1].map((column) => cladesOf(mat, column));
  return samples.map((sample) => {
    const lineage = lineages.get(sample);
    return {
      sample,
      genotype: genotypes.get(sample),
      clades: clades.map((column) => column[sample]),
      enclosingLabels: lineage.flatMap(({ labels = [] }) => labels).filter(Boolean).sort(),
      maskedAbove: count(lineage, ({ position }) => position < 0),
      fromReference: lengthOfPath(lineage),
      distances: samples.map((other) =>
        lengthOfPath([...new Set(lineage).symmetricDifference(new Set(lineages.get(other)))])
      ),
    };
  });
}

Deno.test("each kept sample has its genotype, its clades and its distances to the others", () =>
  checkSeeds(400, async (random) => {
    const bytes = randomMat(random);
    const before = decodeMat(bytes);
    const kept = someOf(random, [...genotypesOf(before).keys()]);
    const tree = keepSamples(await readTree({ mat: bytes }), (sample) => kept.has(sample));
    const after = await decoded(tree);
    assert.deepEqual([new Set(genotypesOf(after).keys()), tree.sampleCount], [kept, kept.size]);
    assert.deepEqual(factsOf(after, [...kept]), factsOf(before, [...kept]));
    for (const [name, samples] of Object.entries(after.condensed)) {
      assert.match(name, new RegExp(`_condensed_${samples.length}_`));
    }
    // The next step takes it as any other tree.
    const searched = await optimize(tree, one);
    assert.deepEqual(genotypesOf(await decoded(searched.tree)), genotypesOf(after));
  }));

Deno.test("edges are joined, unless that would lose a mutation", async () => {
  const mat = matOf("((a[A2C],b[C1A])[A1C],(c[A4C],d)[A3C|X])[A9C];");
  const keep = async (...names) =>
    (await decoded(keepSamples(await readTexts({ mat }), (name) => names.includes(name)))).newick;
  assert.equal(await keep("a", "c"), "(a:2,c:2):1;");
  assert.equal(await keep("b", "d"), "((b:1):1,d:1):1;");
  assert.equal(await keep("c", "d"), "(c:1,d:0):2;");
  await assert.rejects(keep(), UsageError);
});

Deno.test("ambiguous calls and runs of N stay, in the tree and in its MAT", () =>
  check(
    fc.tuple(problems({ maxLeaves: 14, maxSites: 10 }), fc.nat()),
    200,
    async ([problem, seed]) => {
      const leaves = model.leavesOf(problem.root);
      const kept = someOf(new Random(seed), leaves.map(({ name }) => name));
      const { tree: searched } = await optimize(await load(problem), one);
      for (const start of [await load(problem), searched]) {
        const tree = keepSamples(start, (name) => kept.has(name));
        const { taxa, cells } = charactersOf(tree, "a test");
        for (const { name, sets } of leaves.filter(({ name }) => kept.has(name))) {
          const own = tree.positions.map((_, site) =>
            cells[site * taxa.length + taxa.indexOf(name)]
          );
          assert.deepEqual(own, tree.positions.map((position) => sets[position - 1]));
        }
        assert.equal((await score(tree, one)).score, model.scoreOf(modelOf(tree, problem)));
      }
    },
  ));

Deno.test("a MAT's stored ambiguity is written again for the samples that stay", async () => {
  const vcf = vcfOf(["a", "b", "c", "d"], "5 A C 1 . 0 0", "7 A G 1 1 0/1 .", "9 A T 0 0 1 1");
  const write = async (tree, options) => {
    const chunks = [];
    const stream = new WritableStream({ write: (chunk) => void chunks.push(chunk) });
    await writeTree(tree, stream, { format: "mat", ...options });
    return await readTree({ mat: await drain(chunks) });
  };
  const stored = await write(await readTexts({ newick: "((a,b),(c,d));", vcf }), {
    keepAmbiguity: true,
  });
  const again = await write(keepSamples(stored, (name) => name !== "d"));
  const { taxa, cells } = charactersOf(again, "a test");
  assert.deepEqual([taxa, [...cells]], [["", "a", "b", "c"], [
    1,
    2,
    15,
    1,
    1,
    4,
    4,
    5,
    1,
    1,
    1,
    8,
  ]]);
  assert.ok(mutationsOf(again).storesAmbiguity);
});

Deno.test("a tree that is still to be built, or to be completed, stays so", () =>
  check(fc.tuple(problems({ maxLeaves: 12 }), fc.nat()), 60, async ([problem, seed]) => {
    const names = model.leavesOf(problem.root).map(({ name }) => name);
    const kept = someOf(new Random(seed), names);
    const part = new TextEncoder().encode(`(${names.slice(0, 2)});`);
    for (const newick of [undefined, part]) {
      const start = await readTree({ ...sourcesOf(problem), newick }, { place: true });
      const result = await optimize(keepSamples(start, (name) => kept.has(name)), one);
      assert.deepEqual(new Set(result.tree.names.filter(Boolean)), kept);
      assert.equal(result.score, model.scoreOf(modelOf(result.tree, problem)));
    }
  }));

Deno.test("a matrix keeps the characters of the taxa that stay", () =>
  checkSeeds(60, async (random) => {
    const matrix = randomMatrix(random);
    const { tree } = await optimize(await readTree({ alignment: nexusOf(matrix) }), one);
    const kept = someOf(random, matrix.taxa).add(matrix.taxa[0]).add(matrix.taxa[1]);
    const pruned = keepSamples(tree, (name) => kept.has(name));
    assert.deepEqual([pruned.kind, new Set(pruned.names.filter(Boolean))], ["matrix", kept]);
    assert.equal(
      (await score(pruned, one)).score,
      lengthOf(shapeOfTree(pruned), matrix.characters),
    );
  }));
