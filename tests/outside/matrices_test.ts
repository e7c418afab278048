// Lengths, indices and consensus trees of real matrices, beside phangorn's and DendroPy's.
import assert from "node:assert/strict";
import { gunzipSync } from "node:zlib";
import { PHANGORN_LENGTHS } from "../../bench/matrices.ts";
import { hasPythonModule, isOnPath, PYTHON } from "../../bench/peers.ts";
import { DATA } from "../../bench/public_trees.ts";
import { hasData, IS_CI, ROOT, run, scratch, summary, testIf } from "../support/environment.ts";

const hasOracles = IS_CI || await isOnPath("Rscript") && await hasPythonModule("dendropy");
const test = (name, fn, available = true) =>
  testIf(hasOracles && available, "no phangorn, DendroPy or data", name, fn);
const dendropy = async (...args) =>
  JSON.parse(await run(PYTHON, `${ROOT}tests/outside/dendropy_oracle.py`, ...args));

async function phangorn(matrix, type, trees) {
  const text = await run("Rscript", `${ROOT}tests/outside/phangorn_oracle.R`, matrix, type, trees);
  return text.trim().split("\n").map((line) => line.trim().split(" ").map(Number));
}

/** A plain reading of a matrix with a line for each taxon, since R's own loses sets of states. */
function tableOf(nexus) {
  const body = /^\s*matrix\s*$([^;]*);/im.exec(nexus)[1].replace(/\[[^\]]*\]/g, "");
  return body.trim().split(/\s*\n\s*/).map((line) => {
    const [, name, row] = /^('[^']*'|\S+)(.*)/.exec(line);
    const cells = row.match(/[({][^)}]*[)}]|\S/g).map((cell) => cell.replace(/\D/g, "") || "?");
    return `${[plainName(name), ...cells].join("\t")}\n`;
  }).join("");
}

const plainName = (name) => name.replaceAll("'", "").replace(/\W/g, "_");
const withPlainNames = (newick) => newick.replace(/(?<=[(,])(?:'[^']*'|[^(),:]+)/g, plainName);

async function assertSameConsensus(folder, trees) {
  for (const [rule, minFrequency] of [["strict", 1], ["majority", 0.50001]]) {
    const output = folder.path(`${rule}.nex`);
    await summary("consensus", trees, "--rule", rule, "--unrooted", "-o", output);
    const [ours, theirs] = await Promise.all([
      dendropy("splits", output),
      dendropy("consensus", trees, `${minFrequency}`),
    ]);
    assert.deepEqual(Object.keys(ours).sort(), Object.keys(theirs).sort());
    for (const split in ours) assert.ok(Math.abs((ours[split] ?? 100) - theirs[split]) < 0.501);
  }
}

async function searchAndCompare(folder, alignment, theirMatrix, type, ...flags) {
  const [best, all, strict] = ["best.nwk", "all.nwk", "strict.nwk"].map(folder.path);
  const result = await summary(
    ...["optimize", "--alignment", alignment, "-T", "1", ...flags],
    ...["-o", best, "--all-trees", all, "--consensus", strict],
  );
  const some = Deno.readTextFileSync(all).split("\n").slice(-4).join("\n");
  const trees = folder.write("plain.nwk", withPlainNames(Deno.readTextFileSync(best) + some));
  const rows = await phangorn(theirMatrix, type, trees);
  assert.deepEqual(rows.map(([length]) => length), rows.map(() => result.score));
  return { ...result, theirIndices: rows[0].slice(1), all, strict };
}

function assertSameIndices({ consistencyIndex, retentionIndex, theirIndices }, tolerance = 1e-6) {
  [consistencyIndex, retentionIndex].forEach((index, i) =>
    assert.ok(Math.abs(index - theirIndices[i]) < tolerance, `${index} and ${theirIndices[i]}`)
  );
}

for (const [name, length] of Object.entries(PHANGORN_LENGTHS)) {
  test(
    `${name}: the trees, their indices and their consensus are phangorn's and DendroPy's`,
    async () => {
      using folder = scratch();
      const path = `${DATA}/morphology/${name}.nex`;
      const table = folder.write("matrix.tsv", tableOf(Deno.readTextFileSync(path)));
      const result = await searchAndCompare(
        folder,
        path,
        table,
        "STANDARD",
        "--effort",
        "deep",
        "-N",
        "10",
      );
      assert.ok(result.score <= length);
      assertSameIndices(result);
      const [ours, theirs] = await Promise.all([
        dendropy("splits", result.strict),
        dendropy("consensus", result.all, "1"),
      ]);
      assert.deepEqual(Object.keys(ours).sort(), Object.keys(theirs).sort());
    },
    hasData,
  );
}

for (
  const [name, type] of [["prot_M1118_137_348", "AA"], ["prot_M11344_84_691", "AA"], [
    "dna_M9143_228_1223",
    "DNA",
  ]]
) {
  test(`${name}: the trees' lengths and indices are phangorn's`, async () => {
    using folder = scratch();
    const path = `${DATA}/treebase/${name}.phy.gz`;
    const [, ...rows] = gunzipSync(Deno.readFileSync(path)).toString().trim().split("\n");
    const plain = folder.write(
      "matrix.fa",
      rows.map((row) => row.replace(/^(\S+)\s+/, (_, name) => `>${plainName(name)}\n`)).join("\n"),
    );
    assertSameIndices(await searchAndCompare(folder, path, plain, type, "--max-trees", "5"));
  }, hasData);
}

test("the consensus of a published file's trees is DendroPy's", async () => {
  using folder = scratch();
  for (const name of ["Wortley2006", "Geisler2001"]) {
    const text = Deno.readTextFileSync(`${DATA}/morphology/${name}.nex`);
    await assertSameConsensus(
      folder,
      folder.write("trees.nex", `#NEXUS\n${text.slice(text.search(/BEGIN TAXA/))}`),
    );
  }
}, hasData);

test("DendroPy reads our NEXUS, and makes the same consensus of it", async () => {
  using folder = scratch();
  const trees = folder.path("all.nex");
  await summary("optimize", "--alignment", `${ROOT}examples/beetles.nex`, "--all-trees", trees);
  await assertSameConsensus(folder, trees);
});
