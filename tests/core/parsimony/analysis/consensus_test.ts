import assert from "node:assert/strict";
import { quoteName } from "../../../../core/formats/newick/write.ts";
import { consensus } from "../../../../core/parsimony/consensus.ts";
import * as model from "../../../reference/matrix.ts";
import { newickOfShape, randomShape, shapeOfTree } from "../../../support/matrices.ts";
import { bytes, checkSeeds, pick, range } from "../../../support/properties.ts";
import { encode, newickText } from "../../../support/trees.ts";

const textOf = async (sources, options) =>
  (await newickText((await consensus(sources.map(bytes), options)).tree)).trim();

Deno.test("a consensus has the clades that enough trees have, with their frequencies", async () => {
  let partial = 0;
  await checkSeeds(200, async (random) => {
    const names = range(2 + random.below(12)).map((i) => `t${i}`);
    const kinds = range(3).map(() => randomShape(random, names, 3));
    const roots = range(1 + random.below(8)).map(() => pick(random, kinds));
    const rooted = random.next() < 0.5;
    const [rule, minFrequency] = pick(random, [["strict"], ["majority"], [undefined, 0.75]]);
    const shares = model.frequencies(roots, rooted);
    const threshold = rule === "strict" ? 1 : minFrequency ?? 0.5001;
    const expected = [...shares.keys()].filter((clade) => shares.get(clade) >= threshold).sort();

    const file = bytes(roots.map((root) => `${newickOfShape(root)};`).join("\n"));
    const { tree, clades, trees } = await consensus([file], { rule, minFrequency, rooted });
    assert.deepEqual(model.cladesOf(shapeOfTree(tree), rooted), expected);
    assert.deepEqual([clades, trees, tree.sampleCount], [
      expected.length,
      roots.length,
      names.length,
    ]);
    const labels = ((await newickText(tree)).match(/(?<=\))\d+/g) ?? []).map(Number).sort();
    const percentages = expected.map((clade) => Math.round(100 * shares.get(clade))).sort();
    assert.deepEqual(labels, rule === "strict" ? [] : percentages);
    if (labels.some((label) => label < 100)) partial++;
  });
  assert.ok(partial > 10);
});

Deno.test("an outgroup moves no label to another edge", async () => {
  const trees = ["(a,b,(c,(d,e)));(a,b,(c,(d,e)));(a,c,(b,(d,e)));"];
  assert.equal(await textOf(trees, { rule: "majority" }), "(a,b,(c,(d,e)100)67);");
  assert.equal(
    await textOf(trees, { rule: "majority", outgroup: ["e"] }),
    "(e,(d,(c,(a,b)67)100));",
  );
});

Deno.test("NEXUS's roots and tree weights count, and files may spell names differently", async () => {
  const nexus = (...trees) =>
    `#NEXUS\nbegin trees;${trees.map((t) => `tree t = ${t};`).join("")}end;`;
  const rooted = nexus("[&R] ((a,b),(c,d))", "[&R] (a,(b,(c,d)))");
  assert.equal(await textOf([rooted]), "(a,b,(c,d));");
  assert.equal((await consensus([bytes(rooted)])).rooted, true);
  const weighted = nexus("[&W 1/4] (a,b,(c,d))", "[&W 1/4] (a,b,(c,d))", "[&W 1.5] (a,c,(b,d))");
  assert.equal(await textOf([weighted], { rule: "majority" }), "(a,(b,d)75,c);");
  assert.equal(await textOf(["('x y',b,(c,d));", "tread (x_y b (d c));"]), "('x y',b,(c,d));");
});

Deno.test("trees with other leaves are refused", async () => {
  await assert.rejects(textOf(["(a,b,c);(a,b,d);"]), /tree 2: the tree has "d", which the first/);
  await assert.rejects(textOf(["(a,b,c);", "(a,b);"]), /lacks "c"/);
  await assert.rejects(textOf(["(a,b,a);"]), /"a" is repeated/);
  await assert.rejects(textOf(["();"]), /there is no tree/);
});

Deno.test("any names come back from NEXUS as they went in", async () => {
  const names = ["it's", "a b", "7", "1", "x-y", "p[q]", "é;", "END", "a=(b)"];
  const { tree } = await consensus([bytes(`(${names.map(quoteName)});`)]);
  const { tree: again } = await consensus([await encode(tree, "nexus")]);
  assert.deepEqual(again.names, ["", ...names]);
});
