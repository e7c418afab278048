import assert from "node:assert/strict";
import { CpuScorer } from "../../../../core/parsimony/backend/cpu_scorer.ts";
import { optimizeBatch } from "../../../../core/parsimony/batch.ts";
import { characterFit } from "../../../../core/parsimony/character_fit.ts";
import { patternsOf } from "../../../../core/parsimony/dense/columns/patterns.ts";
import { shapeOfPorts } from "../../../../core/parsimony/dense/moves/ports.ts";
import { drawCharacters } from "../../../../core/parsimony/dense/moves/quick_search.ts";
import { readTree } from "../../../../core/parsimony/io/read_tree.ts";
import { namedShapeOf } from "../../../../core/parsimony/model/shapes.ts";
import { charactersOf } from "../../../../core/parsimony/model/tree_characters.ts";
import { scoreMoves } from "../../../../core/parsimony/moves.ts";
import { optimize } from "../../../../core/parsimony/optimize.ts";
import { place } from "../../../../core/parsimony/place.ts";
import { Random } from "../../../../core/runtime/random.ts";
import { EXAMPLE } from "../../../support/environment.ts";
import {
  checkMatrixScores,
  newickOfShape,
  nexusOf,
  randomMatrix,
  randomShape,
  shapeOfTree,
} from "../../../support/matrices.ts";
import { bytes, checkSeeds, pick } from "../../../support/properties.ts";
import { encode, newickText } from "../../../support/trees.ts";
import * as model from "../../../reference/matrix.ts";

const backend = new CpuScorer(1);
const read = (matrix, newick) => readTree({ alignment: nexusOf(matrix), newick });
const lengthOfTree = (tree, { characters }) => model.lengthOf(shapeOfTree(tree), characters);

function assertCollapsed(tree, matrix, length) {
  const root = shapeOfTree(tree);
  assert.equal(model.lengthOf(root, matrix.characters), length);
  for (const less of model.contractions(root)) {
    assert.ok(model.lengthOf(less, matrix.characters) > length);
  }
}

Deno.test("lengths equal Sankoff's, for any alphabet, weights, order and polymorphism", () =>
  checkMatrixScores(backend, 100));

Deno.test("a wide matrix, whose stripes have many numbers of planes, has the model's length", () =>
  checkSeeds(3, async (random) => {
    const matrix = randomMatrix(random, {
      minTaxa: 50,
      maxTaxa: 60,
      maxWidth: 300,
      isPlain: true,
      datatypes: ["standard"],
    });
    const { tree, score } = await optimize(await read(matrix), { backend });
    assert.equal(lengthOfTree(tree, matrix), score);
  }));

Deno.test("a search's tree has its score, no unsupported edge, and lengths that add up", () =>
  checkSeeds(60, async (random) => {
    const matrix = randomMatrix(random, { minTaxa: 1, maxStates: 5, datatypes: ["standard"] });
    const isGiven = matrix.taxa.length > 1 && random.next() < 0.5;
    const start = randomShape(random, matrix.taxa, 4);
    const options = { backend, effort: pick(random, ["default", "deep"]), iterations: 1 };
    const result = await optimize(
      await read(matrix, isGiven ? bytes(newickOfShape(start)) : undefined),
      options,
    );
    const { tree, score, startScore } = result;
    assert.deepEqual(tree.names.filter(Boolean).sort(), matrix.taxa.toSorted());
    assert.equal(lengthOfTree(tree, matrix), score);
    if (isGiven) assert.equal(startScore, model.lengthOf(start, matrix.characters));
    else if (matrix.taxa.length > 3) assertCollapsed(tree, matrix, score);
    const lengths = (await newickText(tree)).match(/(?<=:)\d+/g).map(Number);
    assert.equal(lengths.reduce((a, b) => a + b), score);
  }));

Deno.test("the equally short trees have the strict consensus of all shortest trees", async () => {
  let several = 0;
  await checkSeeds(50, async (random) => {
    const datatypes = [pick(random, ["standard", "dna"])];
    const isPlain = random.next() < 0.7;
    const matrix = randomMatrix(random, {
      minTaxa: 5,
      maxTaxa: 7,
      maxStates: 3,
      datatypes,
      isPlain,
    });
    const all = model.allTrees(matrix.taxa);
    const lengths = all.map((root) => model.lengthOf(root, matrix.characters));
    const length = Math.min(...lengths);
    const shared = model.frequencies(all.filter((_, i) => lengths[i] === length));
    const expected = [...shared.keys()].filter((clade) => shared.get(clade) === 1).sort();

    const maxTrees = pick(random, [1, 3, 1000]);
    const options = { backend, effort: "deep", iterations: 3, consensus: "strict", maxTrees };
    const { best, trees, consensus } = await optimizeBatch([await read(matrix)], options);
    assert.equal(best.score, length);
    assert.deepEqual(model.cladesOf(shapeOfTree(consensus.tree)), expected);
    const distinct = new Set(trees.map((tree) => model.cladesOf(shapeOfTree(tree)).join(" ")));
    assert.ok(distinct.size === trees.length && trees.length <= maxTrees);
    for (const tree of trees) assertCollapsed(tree, matrix, length);
    if (trees.length > 1) several++;
  });
  assert.ok(several > 5);
});

Deno.test("a shorter tree that turns up among the equal ones becomes the result", async () => {
  let improved = 0;
  await checkSeeds(20, async (random) => {
    const datatypes = [pick(random, ["standard", "dna"])];
    const matrix = randomMatrix(random, {
      minTaxa: 25,
      maxTaxa: 30,
      maxWidth: 30,
      maxStates: 3,
      isPlain: true,
      datatypes,
    });
    const start = await read(matrix, bytes(newickOfShape(randomShape(random, matrix.taxa))));
    const { best, trees, scores } = await optimizeBatch([start], { backend, maxTrees: 10 });
    for (const tree of [best.tree, ...trees]) assert.equal(lengthOfTree(tree, matrix), best.score);
    if (best.score < scores[0]) improved++;
  });
  assert.ok(improved > 0);
});

Deno.test("each character's steps lie between those of its best tree and of a star", () =>
  checkSeeds(40, async (random) => {
    const matrix = randomMatrix(random, { maxTaxa: 6, maxWidth: 3, maxStates: 6 });
    const root = randomShape(random, matrix.taxa, 3);
    const tree = await read(matrix, bytes(newickOfShape(root)));
    const fit = characterFit(tree);
    const characters = Array.from(tree.positions, (i) => matrix.characters[i - 1]);
    const star = { children: matrix.taxa.map((name) => ({ name })) };
    const all = model.allTrees(matrix.taxa);
    const [steps, least, most] = [[root], all, [star]].map((roots) =>
      characters.map((character) => Math.min(...roots.map((own) => model.stepsOf(own, character))))
    );
    assert.deepEqual([[...fit.steps], [...fit.minSteps], [...fit.maxSteps]], [steps, least, most]);
    const [s, m, g] = [steps, least, most].map((counts) =>
      counts.reduce((sum, count, i) => sum + count * characters[i].weight, 0)
    );
    assert.deepEqual([fit.consistencyIndex, fit.retentionIndex], [m / s, (g - s) / (g - m)]);
  }));

Deno.test("a replicate has the model's length under its draw, and knows its supported edges", () =>
  checkSeeds(40, async (random) => {
    const matrix = randomMatrix(random, { maxStates: 6, datatypes: ["standard"] });
    const characters = charactersOf(await read(matrix), "a test");
    const resampling = pick(random, [undefined, "bootstrap", "jackknife"]);
    const seed = random.seed();
    const searches = { patterns: patternsOf(characters), resampling, seeds: [seed] };
    const [[, { back, score, isSupported }]] = await Array.fromAsync(
      backend.quickSearches(searches),
    );

    const draws = drawCharacters(characters.positions.length, resampling, new Random(seed));
    const drawn = Array.from(characters.positions, (position, i) => {
      const character = matrix.characters[position - 1];
      return { ...character, weight: character.weight * draws[i] };
    });
    const rootOf = (keeps) =>
      shapeOfTree(namedShapeOf(characters.taxa, shapeOfPorts(characters, back, keeps)));
    const root = rootOf();
    assert.equal(model.lengthOf(root, drawn), score);
    const unsupported = model.contractions(root).filter((less) =>
      model.lengthOf(less, drawn) === score
    )
      .flatMap((less) =>
        model.cladesOf(root).filter((clade) => !model.cladesOf(less).includes(clade))
      );
    const supported = model.cladesOf(root).filter((clade) => !unsupported.includes(clade));
    assert.deepEqual(model.cladesOf(rootOf(isSupported)), supported);
  }));

Deno.test("support follows the chance that a clade's characters are drawn, and ties are even", async () => {
  // Character 1 alone supports (c, d), by three ordered steps that are drawn together. Characters 2
  // and 3 put x with a or with b, and the rest are constant.
  const rows = { o: "000", p: "000", a: "010", b: "001", x: "011", c: "300", d: "300" };
  const alignment = bytes(
    Object.entries(rows).map(([name, row]) => `>${name}\n${row}${"0".repeat(40)}\n`).join(""),
  );
  for (const [resampling, pair] of [["bootstrap", "a"], ["jackknife", "b"]]) {
    const newick = bytes(`(o,p,(c,d),((${pair},x),${pair === "a" ? "b" : "a"}));`);
    const tree = await readTree({ alignment, newick }, { ordered: "1", weights: "5: 1" });
    const { best, replicates } = await optimizeBatch([tree], {
      backend,
      radius: 0,
      [resampling]: 1000,
    });
    const text = await newickText(best.tree);
    const label = (last) => Number(text.match(`${last}:\\d+\\)(\\d+)`)[1]);
    assert.equal(replicates, 1000);
    assert.ok(Math.abs(label("d") - 63) < 5, text);
    // One of the two is drawn in 86% of the replicates, and each wins half of those.
    assert.ok(Math.abs(label("x") - 43) < 9, text);
  }
});

Deno.test("starts, a deep search, its trees and their support are the same on any threads", () =>
  checkSeeds(2, async (random) => {
    const start = await read(
      randomMatrix(random, { minTaxa: 20, maxTaxa: 25, maxWidth: 30, maxStates: 4 }),
    );
    const effort = random.next() < 0.5 ? { starts: 9 } : { effort: "deep", iterations: 2 };
    const [one, three] = await Array.fromAsync([1, 3], async (threads) => {
      const options = { ...effort, threads, bootstrap: 20, consensus: "majority" };
      const { best, trees, consensus, scores } = await optimizeBatch([start], options);
      return [scores, await Array.fromAsync([best.tree, consensus.tree, ...trees], newickText)];
    });
    assert.deepEqual(three, one);
  }));

Deno.test("the best of many starts has the lowest score, in a matrix and in DNA", () =>
  checkSeeds(6, async (random) => {
    const datatypes = [pick(random, ["protein", "dna"])];
    const matrix = randomMatrix(random, {
      minTaxa: 15,
      maxTaxa: 20,
      maxWidth: 40,
      isPlain: true,
      datatypes,
    });
    const { best, scores } = await optimizeBatch([await read(matrix)], { backend, starts: 7 });
    assert.deepEqual([scores.length, Math.min(...scores)], [7, best.score]);
    assert.equal(lengthOfTree(best.tree, matrix), best.score);
  }));

Deno.test("with fullSearches, each start is the default search of its seed", () =>
  checkSeeds(2, async (random) => {
    const shape = { minTaxa: 40, maxTaxa: 40, maxWidth: 40, isPlain: true, datatypes: ["dna"] };
    const start = await read(randomMatrix(random, shape));
    const { scores } = await optimizeBatch([start], { backend, starts: 8, fullSearches: true });
    const singles = await Array.fromAsync(
      scores.keys(),
      (i) => optimize(start, { backend, seed: i + 1 }),
    );
    assert.deepEqual(scores, singles.map(({ score }) => score));
  }));

Deno.test("an outgroup, or else the start tree's root, roots the result", () =>
  checkSeeds(40, async (random) => {
    const matrix = randomMatrix(random, { maxStates: 4, datatypes: ["standard"] });
    const root = randomShape(random, matrix.taxa, 4);
    const start = await read(matrix, bytes(newickOfShape(root)));
    const outgroup = pick(random, [...model.cladesOf(root), "t1"]).split(",");
    const { tree, outgroupIsClade } = await optimize(start, { backend, radius: 0, outgroup });
    const rooted = shapeOfTree(tree);
    assert.deepEqual(model.cladesOf(rooted), model.cladesOf(root));
    assert.deepEqual([model.namesBelow(rooted.children[0]).sort(), outgroupIsClade], [
      outgroup,
      true,
    ]);

    const rest = randomShape(random, matrix.taxa.filter((name) => name !== "t2"));
    const given = await read(matrix, bytes(`(t2,${newickOfShape(rest)});`));
    const { children } = shapeOfTree((await optimize(given, { backend })).tree);
    assert.deepEqual([children.length, children[0].name], [2, "t2"]);
  }));

Deno.test("a search that is stopped at once still has every taxon, and its true score", async () => {
  const matrix = randomMatrix(new Random(1), { minTaxa: 30, maxTaxa: 30, datatypes: ["standard"] });
  const options = { backend, maxSeconds: 0, starts: 5, bootstrap: 5, consensus: "strict" };
  const { best, replicates, hasAllTrees } = await optimizeBatch([await read(matrix)], options);
  assert.deepEqual([best.stopped, best.tree.sampleCount, replicates, hasAllTrees], [
    "maxSeconds",
    30,
    0,
    false,
  ]);
  assert.equal(lengthOfTree(best.tree, matrix), best.score);
});

Deno.test("what only plain DNA can do is refused by name", async () => {
  const alignment = bytes(">a\nMKPL\n>b\nMKPF\n>c\nMEQF\n>d\nMEQL\n");
  const tree = await readTree({ alignment });
  assert.equal(tree.datatype, "protein");
  await assert.rejects(encode(tree, "mat"), /a MAT is for DNA only/);
  await assert.rejects(optimize(tree, { radius: 3 }), /radius is for DNA only/);
  await assert.rejects(scoreMoves(tree, []), /for DNA only/);
  await assert.rejects(readTree({ alignment, mask: bytes("c\t0\t1\n") }), /holds protein.*mask is/);
  await assert.rejects(place(await readTree(EXAMPLE), { alignment }), /placing is for DNA only/);
  await assert.rejects(readTree(EXAMPLE, { ordered: "1" }), /ordered is for .* alignment/);
});
