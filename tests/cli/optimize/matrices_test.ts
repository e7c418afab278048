import assert from "node:assert/strict";
import { readTree } from "../../../core/parsimony/io/read_tree.ts";
import { optimize } from "../../../core/parsimony/optimize.ts";
import { Random } from "../../../core/runtime/random.ts";
import { coppice, ROOT, scratch, summary } from "../../support/environment.ts";
import { nexusOf, randomMatrix } from "../../support/matrices.ts";
import { bytes } from "../../support/properties.ts";
import { newickText } from "../../support/trees.ts";

const BEETLES = `${ROOT}examples/beetles.nex`;
const lines = (path) => Deno.readTextFileSync(path).trimEnd().split("\n");

Deno.test("one run writes the best tree, the equal ones, their consensus and the steps", async () => {
  using folder = scratch();
  const [best, all, strict, steps, report] = [
    "best.nex",
    "all.nwk",
    "strict.nwk",
    "steps.tsv",
    "r.html",
  ].map(folder.path);
  const result = await summary(
    ...["optimize", "--alignment", BEETLES, "--effort", "deep", "-N", "2", "--jackknife", "50"],
    ...[
      "-o",
      best,
      "--all-trees",
      all,
      "--consensus",
      strict,
      "--steps",
      steps,
      "--report",
      report,
    ],
  );
  const { score, datatype, ordered, trees, hasAllTrees, replicates, consistencyIndex } = result;
  assert.deepEqual([score, datatype, ordered, trees, hasAllTrees, replicates], [
    34,
    "standard",
    1,
    4,
    true,
    50,
  ]);
  assert.equal(consistencyIndex, 27 / 34);
  assert.equal((await summary("score", "-t", best, "--alignment", BEETLES)).score, 34);
  assert.deepEqual((await summary("score", "-t", all, "--alignment", BEETLES)).scores, [
    34,
    34,
    34,
    34,
  ]);
  assert.equal(
    lines(steps).slice(1).reduce((sum, line) => sum + Number(line.split("\t")[2]), 0),
    34,
  );

  const [labelled] = lines(strict);
  assert.equal(labelled.match(/\)\d+/g).length, result.consensusClades);
  assert.equal((await coppice("consensus", all)).stdout, `${labelled.replace(/\)\d+/g, ")")}\n`);
  const drawing = Deno.readTextFileSync(report).split('id="consensus"')[1];
  assert.equal(drawing.match(/class="support"/g).length, result.consensusClades);
});

Deno.test("flags replace what the file says of its characters", async () => {
  using folder = scratch();
  const alignment = folder.write(
    "m.nex",
    `#NEXUS\nbegin data; dimensions ntax=3 nchar=3;
    matrix a 00- b 21- c 211; end; begin assumptions; wtset * w = 10: 2; end;`,
  );
  const tree = folder.write("t.nwk", "(a,b,c);");
  const cases = [[[], 11], [["--ordered", "1"], 12], [["--exclude", "2"], 1], [
    ["--weights", "3:1"],
    4,
  ], [["--gaps", "state"], 12]];
  for (const [flags, length] of cases) {
    assert.equal(
      (await summary("score", "-t", tree, "--alignment", alignment, ...flags)).score,
      length,
    );
  }
  const { code, stderr } = await coppice(
    "score",
    "-t",
    tree,
    "--alignment",
    alignment,
    "--ordered",
    "4",
  );
  assert.equal(code, 2);
  assert.match(stderr, /--ordered: "4" is not among the characters/);
});

Deno.test("a matrix is not written as a MAT, nor overwritten by its own trees", async () => {
  using folder = scratch();
  const { code, stderr } = await coppice(
    "optimize",
    "--alignment",
    BEETLES,
    "-o",
    folder.path("out.pb"),
  );
  assert.match(stderr, /^error: a MAT is for DNA only/);
  assert.deepEqual([code, folder.list()], [2, []]);

  const text = `${
    Deno.readTextFileSync(BEETLES)
  }begin trees; tree t = (1,2,3,4,5,6,7,8,9,10,11,12); end;`;
  const both = folder.write("both.nex", text);
  assert.equal((await coppice("optimize", "--alignment", both, "-t", both, "-o", both)).code, 2);
  assert.equal(Deno.readTextFileSync(both), text);
});

Deno.test("a matrix's replicates give the same support in shards as in one run", async () => {
  using folder = scratch();
  const [whole, joined] = ["whole.nwk", "joined.nwk"].map(folder.path);
  await summary("optimize", "--alignment", BEETLES, "--jackknife", "30", "-o", whole);
  const inputs = ["-t", whole, "--alignment", BEETLES];
  const parts = await Promise.all([1, 2].map(async (i) => {
    const flags = ["--replicates", "30", "--jackknife", "--shard", `${i}/2`];
    await summary("shards", "bootstrap", ...inputs, ...flags, "-o", folder.path(`${i}.support`));
    return folder.path(`${i}.support`);
  }));
  await summary("shards", "support", ...inputs, ...parts, "-o", joined);
  assert.deepEqual(lines(joined), lines(whole));
});

Deno.test("DNA in NEXUS is plain DNA, and a matrix's checkpoint is Newick", async () => {
  using folder = scratch();
  const alignment = folder.write(
    "m.nex",
    `#NEXUS\nbegin data; dimensions ntax=4 nchar=3;
    format datatype=dna; matrix a ACG b ACG c TCA d TCA; end;`,
  );
  await summary(
    "optimize",
    "--alignment",
    alignment,
    "--effort",
    "deep",
    "-N",
    "1",
    "-o",
    folder.path("out.pb"),
  );
  assert.equal((await summary("score", "-i", folder.path("out.pb"))).score, 2);

  const saved = [];
  const matrix = randomMatrix(new Random(3), {
    minTaxa: 40,
    maxTaxa: 40,
    maxWidth: 60,
    isPlain: true,
    datatypes: ["standard"],
  });
  const onCheckpoint = async (tree) => saved.push(await newickText(tree));
  const options = { effort: "deep", iterations: 2, threads: 1, checkpointSeconds: 0, onCheckpoint };
  const { score } = await optimize(await readTree({ alignment: nexusOf(matrix) }), options);
  const resumed = await readTree({ alignment: nexusOf(matrix), newick: bytes(saved.at(-1)) });
  assert.equal((await optimize(resumed, { radius: 0, threads: 1 })).score, score);
});
