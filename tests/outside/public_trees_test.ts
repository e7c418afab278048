// Real files, and UShER's own programs where they are on PATH.
import assert from "node:assert/strict";
import { isOnPath } from "../../bench/peers.ts";
import { DATA, DEEP_TREE, LARGE_TREES, SMALL_TREES } from "../../bench/public_trees.ts";
import { decodeMat, genotypesOf, nodesOf } from "../reference/mat.ts";
import {
  dataTest,
  EXAMPLE,
  finish,
  gpuTests,
  hasData,
  scratch,
  summary,
  testIf,
} from "../support/environment.ts";

const hasPeer = await isOnPath("matOptimize");
const gpuTest = await gpuTests();
const readMat = (path) => decodeMat(Deno.readFileSync(path));

async function run(program, ...args) {
  const options = { args, stdin: "null", stdout: "piped", stderr: "piped" };
  const { code, stdout, stderr } = await finish(new Deno.Command(program, options).spawn());
  assert.equal(code, 0, stderr.slice(-2000));
  return stdout + stderr;
}

/** The score that matOptimize gives a MAT after reassigning its states. */
async function peerScore(path) {
  const log = await run("matOptimize", "-i", path, "-o", `${path}.peer.pb`, "-r", "0", "-c", "-n");
  return Number(/original parsimony score: ?(\d+)/.exec(log)[1]);
}

const describe = (state) => [...state].sort((a, b) => a[0] - b[0]).join();

function assertNothingLost(before, after) {
  const old = genotypesOf(before);
  const now = genotypesOf(after);
  assert.equal(now.size, old.size);
  for (const [name, state] of old) assert.equal(describe(now.get(name)), describe(state), name);
  assert.deepEqual(after.condensed, before.condensed);
  const labels = (mat) =>
    mat.labels.flatMap((row) => row.flatMap((l, i) => l ? `${i} ${l}` : [])).sort();
  assert.deepEqual(labels(after), labels(before));
}

for (const { name, inputs, start, peerBest } of [...SMALL_TREES, ...LARGE_TREES]) {
  dataTest(`${name} reaches matOptimize's best score or a lower one`, async (t) => {
    using folder = scratch();
    const out = folder.path("out.pb");
    const result = await summary("optimize", ...inputs, "-o", out);
    assert.equal(result.startScore, start);
    assert.ok(result.score <= peerBest, `${result.score} is over ${peerBest}`);
    assert.equal((await summary("score", "-i", out)).score, result.score);
    const written = readMat(out);
    assert.equal(written.mutations.flat().length, result.score);
    if (inputs.length === 2) assertNothingLost(readMat(inputs[1]), written);
    await t.step({
      name: `matOptimize gives the output the same score${
        hasPeer ? "" : " (skipped: not on PATH)"
      }`,
      ignore: !hasPeer,
      fn: async () => assert.equal(await peerScore(out), result.score),
    });
  });
}

dataTest("the deep binary tree is optimised", async () => {
  using folder = scratch();
  const result = await summary("optimize", "-i", DEEP_TREE, "-o", folder.path("out.pb"));
  assert.ok(result.score < result.startScore);
  const rescored = await summary("score", "-i", folder.path("out.pb"));
  assert.deepEqual([rescored.score, rescored.samples], [result.score, 364_427]);
});

dataTest("nearly all samples keep their clades", async () => {
  using folder = scratch();
  const input = `${DATA}/trees/taxonium-tfci.pb`;
  await summary("optimize", "-i", input, "-o", folder.path("out.pb"));
  const clades = (path) => {
    const nodes = nodesOf(readMat(path));
    for (const node of nodes) node.clades = node.labels.map((l, i) => l || node.parent?.clades[i]);
    return new Map(nodes.filter((n) => n.name).map((n) => [n.name, String(n.clades)]));
  };
  const before = clades(input);
  const after = clades(folder.path("out.pb"));
  const changed = [...before].filter(([name, clade]) => after.get(name) !== clade).length;
  assert.ok(changed < before.size * 0.02, `${changed} of ${before.size} leaves changed clade`);
});

dataTest(
  "UShER's greedy trees get UShER's own scores from the alignments, and a MAPLE file scores as its VCF",
  async () => {
    // These are the scores that UShER 0.6.6 gave its own trees, not the best known lengths. Its
    // zilla tree is of 759 of the columns, and the others add 313 to any tree.
    const score = async (...args) => (await summary("score", ...args)).score;
    for (
      const [tree, alignment, length] of [
        ["DS1", "DS1.fasta", 697],
        ["DS2", "DS2.fasta", 5273],
        ["DS5", "DS5.fasta", 1573],
        ["DS7", "DS7.fasta", 7364],
        ["raxml-150", "raxml-150.phy", 8841],
        ["zilla759", "zilla500.phy", 16_775 + 313],
      ]
    ) {
      const folder = `${DATA}/alignments`;
      assert.equal(
        await score("-t", `${folder}/${tree}.usher.nwk`, "--alignment", `${folder}/${alignment}`),
        length,
      );
    }
    const mat = `${DATA}/trees/B.1.429-2k.usher.pb`;
    assert.equal(await score("-i", mat, "-D", `${DATA}/trees/B.1.429.maple.gz`), 3896);
  },
);

if (hasData) {
  gpuTest("real trees give the same bytes on the GPU and on any number of threads", async () => {
    using folder = scratch();
    for (const { inputs } of SMALL_TREES) {
      const [first, ...others] = await Array.fromAsync(
        [["cpu", "1"], ["cpu", "3"], ["gpu", "2"]],
        async ([backend, threads]) => {
          await summary(
            "optimize",
            ...inputs,
            "-o",
            folder.path("out.pb.gz"),
            "--backend",
            backend,
            "-T",
            threads,
          );
          return Deno.readFileSync(folder.path("out.pb.gz"));
        },
      );
      for (const other of others) assert.deepEqual(other, first);
    }
  });
}

testIf(
  await isOnPath("matUtils"),
  "not on PATH",
  "matUtils reads names that Newick reserves",
  async () => {
    using folder = scratch();
    const odd = "it's (a,b):1";
    const rename = (path, name) => Deno.readTextFileSync(path).replace(/sample_7\b/, name);
    await summary(
      ...["optimize", "-t", folder.write("t.nwk", rename(EXAMPLE.newick, "'it''s (a,b):1'"))],
      ...["-v", folder.write("v.vcf", rename(EXAMPLE.vcf, odd)), "-o", folder.path("out.pb.gz")],
    );
    await run(
      "matUtils",
      "summary",
      "-i",
      folder.path("out.pb.gz"),
      "-d",
      folder.path(""),
      "-s",
      "s.tsv",
    );
    const samples = Deno.readTextFileSync(folder.path("s.tsv")).trim().split("\n").slice(1);
    assert.equal(samples.length, 120);
    assert.ok(samples.some((row) => row.startsWith(`${odd}\t`)));
  },
);
