import assert from "node:assert/strict";
import {
  InputError,
  openBackend,
  optimize,
  place,
  UsageError,
  writePlacements,
} from "../../../../mod.ts";
import { genotypesOf } from "../../../reference/mat.ts";
import * as model from "../../../reference/parsimony.ts";
import {
  asSources,
  cladesOf,
  decoded,
  labelledEdges,
  matOf,
  readTexts,
  vcfOf,
} from "../../../support/mats.ts";
import { check, written } from "../../../support/properties.ts";
import { checkPlacements } from "../../../support/scorer_contract.ts";
import {
  load,
  modelOf,
  newickText,
  newSampleSources,
  problems,
  splitOff,
} from "../../../support/trees.ts";

const one = { threads: 1 };
const TREE = matOf("((a[A2C],b[A3C])[A1C|P|p],(c[A5C],(d[A7C],e)[A6C A8C|Q.1])[A4C|Q]);");

async function placeOn(mat, texts, options) {
  const warnings = [];
  const onWarn = ({ kind, names }) => warnings.push([kind, names]);
  const result = await place(await readTexts({ mat }), asSources(texts), {
    ...one,
    onWarn,
    ...options,
  });
  return { ...result, warnings };
}

Deno.test("scores and numbers of best places are those of trying every place", async () => {
  using backend = await openBackend("cpu", one);
  await checkPlacements(backend, 250);
});

Deno.test("added samples cost what their rows say, and the old samples keep their relations", () =>
  check(problems({ maxLeaves: 12, maxSites: 8 }), 150, async (whole) => {
    const { problem, leaves } = splitOff(whole, 8);
    const result = await place(await load(problem), newSampleSources(problem, leaves), one);
    const all = { ...problem, root: { children: [problem.root, ...leaves] } };
    const { root } = modelOf(result.tree, all);
    assert.equal(result.startScore, model.scoreOf(problem));
    assert.equal(result.score, model.scoreOf({ ...problem, root }));
    assert.equal(
      result.score,
      result.placements.reduce((sum, row) => sum + row.score, result.startScore),
    );

    const oldClades = (top) =>
      new Set(
        model.preorder(top).map((node) =>
          model.leavesOf(node).map(({ name }) => name).filter((name) => name[0] === "s").sort()
            .join()
        ),
      ).add("");
    assert.deepEqual(oldClades(root), oldClades(problem.root));

    const mat = await decoded(result.tree);
    assert.equal(mat.mutations.flat().length, result.score);
    const genotypes = genotypesOf(mat);
    for (const { name, sets } of model.leavesOf(all.root)) {
      sets.forEach((set, site) => {
        const base = genotypes.get(name).get(site + 1);
        assert.ok(set & (base ? 1 << "ACGT".indexOf(base) : problem.reference[site]));
      });
    }
  }));

Deno.test("a row has the clades, the nearest sample and the sample's own mutations", async () => {
  const vcf = vcfOf(
    ["beside d", "within", 'un"sure'],
    ...["1 A C 0 0 .", "4 A C 1 1 .", "6 A C 1 1 0", "7 A C 1 0 0", "8 A C 1 0 0", "9 G T 1 0 0"],
  );
  const result = await placeOn(TREE, { vcf }, { add: false });
  assert.deepEqual(
    (await written((stream) => writePlacements(result, stream))).split("\n"),
    [
      "sample score placements clade_1 clade_1_share clade_2 clade_2_share nearest mutations status",
      "beside_d 1 1 Q.1 1  1 d G9T reported",
      "within 0 1 Q 1  1 e  reported",
      '"un""sure" 0 3  0.3333  0.6666 c  reported',
      "",
    ].map((line) => line.replaceAll(" ", "\t").replace("e_d\t", "e d\t")),
  );
});

Deno.test("the nearest sample may lie above the place, or below it", async () => {
  const mat = matOf("((a[A3C A4C A5C],b[A6C A7C A8C])[A1C],c[A2C],(d[A10C],e[A11C A12C])[A9C]);");
  const vcf = vcfOf(["up", "down"], "1 A C 1 0", "9 A C 0 1");
  const { placements } = await placeOn(mat, { vcf }, { add: false });
  assert.deepEqual(placements.map(({ nearest }) => nearest), ["c", "d"]);
});

Deno.test("new samples that share new mutations are joined, however many come at once", async () => {
  const names = Array.from({ length: 40 }, (_, i) => `n${i}`);
  const record = (position, has) => `${position} A T ${names.map((_, i) => +has(i)).join(" ")}`;
  const vcf = vcfOf(
    names,
    record(20, () => true),
    record(21, (i) => i >= 10),
    record(22, (i) => i >= 30),
  );
  const { score, startScore, placements } = await placeOn(TREE, { vcf });
  assert.equal(score, startScore + 3);
  assert.deepEqual([placements[1].score, placements[1].nearest], [0, "n0"]);
});

Deno.test("a sample's N takes the base of its place, and a label stays with its mutations", async () => {
  const vcf = vcfOf(["n", "half"], "4 A C . 1", "6 A C 1 1", "7 A C 1 0", "8 A C . 0");
  const { tree, cladeChanges } = await placeOn(TREE, { vcf });
  const mat = await decoded(tree);
  assert.deepEqual([...genotypesOf(mat).get("n").keys()].sort(), [4, 6, 7, 8]);
  assert.deepEqual(labelledEdges(mat)["Q.1"], ["A8C"]);
  assert.deepEqual([cladesOf(mat).n, cladesOf(mat).half, cladeChanges], ["Q.1", "Q", 0]);
});

Deno.test("doubtful samples and those that the tree has are left out by name", async () => {
  const mat = matOf("((a[A2C],twins)[A1C],b[A3C]);", { twins: ["t1", "t2"] });
  const vcf = vcfOf(
    ["a", "t2", "far", "vague", "good"],
    "1 A C 0 0 0 . 1",
    "10 A C 1 1 1 0 1",
    "11 A C 0 0 1 0 0",
  );
  const { tree, placements, warnings } = await placeOn(mat, { vcf }, {
    maxScore: 1,
    maxPlacements: 1,
  });
  assert.deepEqual(placements.map(({ status }) => status), ["maxScore", "maxPlacements", "added"]);
  assert.deepEqual(warnings, [["samplesInTree", ["a", "t2"]], ["samplesLeftOut", ["far"]], [
    "samplesLeftOut",
    ["vague"],
  ]]);
  assert.equal(await newickText(tree), "((a:1,t1:0,t2:0,good:1):1,b:1):0;\n");
});

Deno.test("a VCF, a MAPLE file and an alignment give the same tree, also through optimize", async () => {
  const reference = `>chr\n${"A".repeat(10)}\n`;
  const inputs = [
    { vcf: vcfOf(["n"], "4 A C .", "5 A C 1", "10 A G 1") },
    { maple: ">n\nn\t4\nc\t5\ng\t10\n", reference },
    { alignment: ">n\nAAANCAAAAG\n", reference },
  ];
  const expected = "((a:1,b:1):1,((c:0,n:1):1,(d:1,e:0):2):1):0;\n";
  for (const texts of inputs) {
    assert.equal(await newickText((await placeOn(TREE, texts)).tree), expected);
    for (const allowMissingLeaves of [false, true]) {
      const start = await readTexts({ mat: TREE, ...texts }, { place: true, allowMissingLeaves });
      const { tree, cladeChanges } = await optimize(start, { ...one, radius: 0 });
      assert.deepEqual([await newickText(tree), cladeChanges], [expected, 0]);
    }
  }
});

Deno.test("masked sites count for nothing in the new samples, and stay in the old", async () => {
  const vcf = vcfOf(["n"], "1 A C 1", "2 A C 1", "4 A C 1", "5 A C 1", "30 A C 1");
  const { tree, placements: [row] } = await placeOn(TREE, {
    vcf,
    mask: "chr\t0\t2\nchr\t29\t30\n",
  });
  assert.deepEqual([row.score, row.nearest], [0, "c"]);
  const genotypes = genotypesOf(await decoded(tree));
  assert.deepEqual([[...genotypes.get("a").keys()], [...genotypes.get("n").keys()]], [[1, 2], [
    4,
    5,
  ]]);
});

Deno.test("samples that cannot belong on the tree are refused with the cause", async () => {
  for (
    const [texts, type, message] of [
      [
        { vcf: vcfOf(["n"], "4 G C 1") },
        InputError,
        /line 3: REF is "G" but the tree has "A" at position 4/,
      ],
      [
        { maple: ">n\nc\t1\n", reference: ">r\nAAAGAAAA\n" },
        InputError,
        /"G" but the tree has "A"/,
      ],
      [
        { vcf: vcfOf(["n"], "x:4 A C 1", "y:4 A C 1") },
        InputError,
        /lies on "x", "y", but the tree's/,
      ],
      [{ vcf: vcfOf(["n", "n"], "4 A C 1 1") }, InputError, /"n" is repeated/],
      [{ alignment: ">n\nAAAAAAAA\n" }, UsageError, /only with their reference/],
      [{}, UsageError, /one source of genotypes/],
    ]
  ) {
    await assert.rejects(placeOn(TREE, texts), (error) => {
      assert.match(error.message, message);
      return error instanceof type;
    });
  }
});

Deno.test("nodes with one child are points on one edge, and their labels go by their mutations", async () => {
  const mat = matOf("(((a[A4C])[A3C|Y])[A1C A2C|X],b[A5C]);");
  const names = ["root", "half", "x", "y", "twin"];
  const vcf = vcfOf(
    names,
    "1 A C 0 1 1 1 1",
    "2 A C 0 0 1 1 1",
    "3 A C 0 0 0 1 1",
    "4 A C 0 0 0 0 1",
  );
  const clades = ["", "", "X", "Y", "Y"];
  const { placements } = await placeOn(mat, { vcf }, { add: false });
  assert.deepEqual(
    placements.map((row) => [row.score, row.placements, row.clades[0].label]),
    clades.map((clade) => [0, 1, clade]),
  );
  const added = cladesOf(await decoded((await placeOn(mat, { vcf })).tree));
  assert.deepEqual(names.map((name) => added[name]), clades);
});

Deno.test("for optimize, a file with most of a MAT's samples replaces their bases only if asked", async () => {
  const vcf = vcfOf(["a", "b", "c", "d", "n"], "9 A C 1 0 0 0 1");
  const sitesWith = async (
    allowMissingLeaves,
  ) => [...(await readTexts({ mat: TREE, vcf }, { place: true, allowMissingLeaves })).positions];
  assert.deepEqual(await sitesWith(false), [1, 2, 3, 4, 5, 6, 7, 8, 9]);
  assert.deepEqual(await sitesWith(true), [9]);
});
