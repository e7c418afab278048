import assert from "node:assert/strict";
import { hasPythonModule, PYTHON } from "../../bench/peers.ts";
import { DATA } from "../../bench/public_trees.ts";
import { writeUnsorted } from "../../bench/simplify.ts";
import { wrightFisher } from "../../bench/wright_fisher.ts";
import { Random } from "../../core/runtime/random.ts";
import { positionRule } from "../../core/treeseq/export/positions.ts";
import { flaggedSamples } from "../../core/treeseq/samples.ts";
import { writeGenotypes } from "../../core/treeseq/write_exports.ts";
import { readTables, simplify, writeTables } from "../../mod.ts";
import { hasData, IS_CI, ROOT, run, scratch, summary, testIf } from "../support/environment.ts";
import { pick, range } from "../support/properties.ts";
import { randomOptions, randomTables } from "../support/tables.ts";

const hasTskit = IS_CI || await hasPythonModule("tszip") && await hasPythonModule("msprime");
const test = (name, fn, available = true) =>
  testIf(hasTskit && available, "no tskit or no data", name, fn);
const oracle = (...args) => run(PYTHON, `${ROOT}tests/outside/tskit_oracle.py`, ...args);

async function randomEdits(random, tables, options) {
  const ends = range(4).map((i) => tables.sequenceLength * (25 * i + random.below(25)) / 100);
  const edits = {
    [pick(random, ["keepIntervals", "deleteIntervals"])]: [ends.slice(0, 2), ends.slice(2)],
  };
  const { edges } = (await simplify(tables, { ...options, ...edits })).tables;
  const canTrim = edges.length > 0 &&
    (!tables.referenceSequence || edges.columns.left.every(Number.isInteger));
  return canTrim ? { ...edits, trim: pick(random, [undefined, "left", "right", "both"]) } : edits;
}

/** Simplifies each file in many ways, and returns how many results tskit found equal to its own. */
async function compare(folder, paths, repeats, { copies = true } = {}) {
  const random = new Random(4);
  const cases = [];
  const add = async (fields, tables, format) => {
    const output = folder.path(`out${cases.length}.${format}`);
    await Deno.writeFile(output, writeTables(tables, { format }));
    cases.push({ ...fields, output });
  };
  for (const input of paths) {
    const tables = await readTables(input);
    for (const format of copies ? ["trees", "tsz"] : []) await add({ input }, tables, format);
    for (const repeat of range(repeats)) {
      const options = repeat === 0 && copies ? {} : randomOptions(random, tables);
      if (repeat % 3 === 2) Object.assign(options, await randomEdits(random, tables, options));
      const { tables: result, nodeMap, wasSorted } = await simplify(tables, options);
      await add(
        { input, options, wasSorted, nodeMap: [...nodeMap] },
        result,
        repeat === 1 ? "tsz" : "trees",
      );
    }
  }
  return Number(await oracle("compare", folder.write("cases.json", JSON.stringify(cases))));
}

test("public tree sequences simplify to tskit's tables", async () => {
  using folder = scratch();
  const paths = Array.from(
    Deno.readDirSync(`${DATA}/treeseq`),
    ({ name }) => `${DATA}/treeseq/${name}`,
  ).sort();
  // tskit refuses to simplify the three that have migrations; ours must still load.
  assert.equal(await compare(folder, paths, 25), 2 * paths.length + 25 * (paths.length - 3));
}, hasData);

test("msprime's simulations simplify to tskit's tables", async () => {
  using folder = scratch();
  await oracle("simulate", folder.path(""));
  assert.equal(await compare(folder, folder.list().map(folder.path), 60), 2 * 8 + 60 * 6);

  const at = (name) => folder.path(`x.${name}`);
  await summary(
    ...["simplify", folder.path("msprime2.trees"), "-o", at("trees"), "-o", at("txt")],
    ...["--vcf", at("vcf"), "--newick", "100", "-o", at("nwk")],
  );
  await oracle("exports", folder.path("x"));
  const theirs = await readTables(
    folder.list().filter((name) => name.includes("theirs")).map(folder.path),
  );
  const ours = await readTables(at("trees"));
  for (const name of ["edges", "sites", "mutations"]) {
    assert.deepEqual(theirs[name].columns, ours[name].columns);
  }
});

test("unsorted simulations give what tskit's sort and simplify do", async () => {
  using folder = scratch();
  const random = new Random(5);
  const all = [
    wrightFisher(10, 300),
    wrightFisher(200, 50),
    ...range(400).map(() => randomTables(random)),
  ];
  for (const [i, tables] of all.entries()) await writeUnsorted(folder.path(`${i}.trees`), tables);
  const paths = all.map((_, i) => folder.path(`${i}.trees`));
  assert.equal(await compare(folder, paths.slice(0, 2), 40, { copies: false }), 80);
  assert.equal(await compare(folder, paths.slice(2), 1, { copies: false }), 400);
});

test("unshifted VCFs of public files and simulations are tskit's, and bcftools reads their index", async () => {
  using folder = scratch();
  await oracle("simulate", folder.path(""));
  const publicFiles = hasData
    ? Array.from(Deno.readDirSync(`${DATA}/treeseq`), ({ name }) => `${DATA}/treeseq/${name}`)
    : [];
  const [trees, vcf, indexed] = ["x.trees", "x.vcf", "x.vcf.gz"].map(folder.path);
  let sites = 0;
  for (const input of [...folder.list().map(folder.path), ...publicFiles]) {
    const tables = await readTables(input);
    const samples = flaggedSamples(tables).slice(0, 40);
    const deleteIntervals = [[0, Math.min(0.6, tables.sequenceLength)]];
    const { tables: result } = await simplify(tables, { samples, deleteIntervals });
    await writeTables(result, trees);
    for (const path of [vcf, indexed]) {
      await writeGenotypes(result, path, { ploidy: 1, positions: "unshifted" });
    }
    sites += Number(await oracle("vcf", folder.path("x")));
    assert.equal(
      await run("bcftools", "view", "-H", "-r", "1", indexed),
      await run("bcftools", "view", "-H", vcf),
    );
    if (input.includes("unified_genealogy")) {
      assert.equal(positionRule(result).positions, "unshifted");
    }
  }
  assert.ok(sites > 100);
});
