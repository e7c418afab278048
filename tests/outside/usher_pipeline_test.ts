// Our trees in an outbreak's pipeline, with UShER's programs and bcftools as the next step.
import assert from "node:assert/strict";
import { writeDays } from "../../bench/daily_job.ts";
import { isOnPath } from "../../bench/peers.ts";
import { DATA } from "../../bench/public_trees.ts";
import { decodeMat, genotypesOf, nodesOf } from "../reference/mat.ts";
import {
  dataTest,
  EXAMPLE,
  hasData,
  IS_CI,
  ROOT,
  run,
  scratch,
  summary,
  testIf,
} from "../support/environment.ts";
import { countChangedClades, labelledEdges, vcfOf } from "../support/mats.ts";

const TFCI = `${DATA}/trees/taxonium-tfci.pb`;
const hasUsher = await isOnPath("usher") && await isOnPath("matUtils");
const readMat = (path) => decodeMat(Deno.readFileSync(path));
const labelsOf = (mat) => mat.labels.flat().filter(Boolean).sort();

dataTest("the mpox tree keeps its root's 860 mutations, unless the root may move", async () => {
  using folder = scratch();
  const input = `${DATA}/trees/taxonium-mpox.pb`;
  const out = folder.path("out.pb");
  await summary("optimize", "-i", input, "-o", out);
  assert.deepEqual(readMat(out).mutations[0], readMat(input).mutations[0]);
  const moved = await summary("optimize", "-i", input, "-o", out, "--move-root");
  assert.deepEqual([moved.score, moved.rootMoved], [38_000, true]);
});

dataTest(
  "a real tree's labels end on mutations, and its changes of clade are counted",
  async () => {
    using folder = scratch();
    const { cladeChanges } = await summary("optimize", "-i", TFCI, "-o", folder.path("out.pb"));
    const before = readMat(TFCI);
    const after = readMat(folder.path("out.pb"));
    const onEmptyEdges = (mat) =>
      Object.entries(labelledEdges(mat)).flatMap(([label, own]) => own.length ? [] : label);
    assert.deepEqual(onEmptyEdges(after), onEmptyEdges(before));
    assert.ok(
      nodesOf(after).slice(1).every(({ children, mutations }) => !children || mutations.length > 0),
    );

    assert.equal(cladeChanges, countChangedClades(before, after));
  },
);

testIf(
  hasData && hasUsher,
  "no public data, or matUtils is not on PATH",
  "all labels outlive matUtils' collapse, and a tree from JSON is read",
  async () => {
    using folder = scratch();
    const extract = (input, ...flags) =>
      run("matUtils", "extract", "-i", input, "-d", folder.path(""), ...flags);
    const { startScore } = await summary("optimize", "-i", TFCI, "-o", folder.path("out.pb"));
    await extract(folder.path("out.pb"), "-O", "-o", "collapsed.pb");
    assert.deepEqual(labelsOf(readMat(folder.path("collapsed.pb"))), labelsOf(readMat(TFCI)));

    await extract(TFCI, "-j", "tree.json");
    await extract(folder.path("tree.json"), "-o", "converted.pb");
    assert.equal((await summary("score", "-i", folder.path("converted.pb"))).score, startScore);
  },
);

/** Has another program read a large tree that we have compressed in parts. */
function testReaderOfGzip(isThere, program, check) {
  testIf(
    hasData && isThere,
    `no public data, or no ${program}`,
    `${program} reads our gzip`,
    async () => {
      using folder = scratch();
      const tree = folder.path("out.pb.gz");
      const ours = await summary(
        "optimize",
        "-i",
        `${DATA}/trees/larch-startmat.pb.gz`,
        "-o",
        tree,
      );
      await check(tree, folder, ours);
    },
  );
}

testReaderOfGzip(hasUsher, "matUtils", async (tree, folder, { samples, score }) => {
  const stdout = await run("matUtils", "summary", "-i", tree, "-d", folder.path(""));
  assert.match(stdout, new RegExp(`Samples in Tree: ${samples}\\n[^]*Parsimony: ${score}\\n`));
});

testReaderOfGzip(
  await isOnPath("usher_to_taxonium"),
  "usher_to_taxonium",
  async (tree, folder, ours) => {
    await run("usher_to_taxonium", "--input", tree, "--output", folder.path("tree.jsonl"));
    const nodes = Deno.readTextFileSync(folder.path("tree.jsonl")).trim().split("\n").slice(1);
    assert.equal(nodes.filter((line) => JSON.parse(line).is_tip).length, ours.samples);
  },
);

testIf(
  hasUsher,
  "usher is not on PATH",
  "usher places on a MAT with stored ambiguity as we do",
  async () => {
    using folder = scratch();
    const tree = folder.path("tree.pb");
    const vcf = `${ROOT}examples/outbreak.new.vcf`;
    await summary(
      "optimize",
      "-t",
      EXAMPLE.newick,
      "-v",
      EXAMPLE.vcf,
      "-o",
      tree,
      "--keep-ambiguity",
    );
    await run("usher", "-i", tree, "-v", vcf, "-n", "-d", folder.path(""));
    const theirs = Deno.readTextFileSync(folder.path("placement_stats.tsv")).trim().split("\n");
    const { placements } = await summary("place", "-i", tree, "-v", vcf, "--no-add");
    assert.deepEqual(
      placements.map((row) => `${row.sample}\t${row.score}`),
      theirs.map((line) => line.split("\t", 2).join("\t")),
    );
  },
);

testIf(
  IS_CI || await isOnPath("bcftools"),
  "not on PATH",
  "bcftools norm -m- changes no genotype",
  async () => {
    using folder = scratch();
    const records = [
      "1 A C,G,* 1/2 0/2 3/3 ./.",
      "2 AT GT,A,AC 1/3 2/2 0/0 1/1",
      "9 C T,A 1/1 2/2 1/2 0/1",
    ];
    const header =
      '##contig=<ID=chr>\n##FORMAT=<ID=GT,Number=1,Type=String,Description="">\n#CHROM';
    const joined = folder.write(
      "joined.vcf",
      vcfOf(["a", "b", "c", "d"], ...records).replace("#CHROM", header),
    );
    const split = folder.write("split.vcf", await run("bcftools", "norm", "-m-", joined));
    const stored = async (vcf) => {
      await summary("optimize", "-v", vcf, "-o", `${vcf}.pb`, "--keep-ambiguity");
      return await Deno.readFile(`${vcf}.pb`);
    };
    assert.deepEqual(await stored(split), await stored(joined));
  },
);

dataTest(
  "ten daily jobs come within 0.1% of building at once, and keep every observed base",
  async () => {
    using folder = scratch();
    const maple = `${DATA}/trees/B.1.429.maple.gz`;
    const tree = folder.path("tree.pb");
    const atOnce = await summary("optimize", "-D", maple, "-o", tree);
    const days = await writeDays(maple, folder.path(""));
    let last = await summary("optimize", "-D", days[0], "-o", tree, "--keep-ambiguity");
    for (const day of days.slice(1)) {
      await summary("place", "-i", tree, "-D", day, "-o", tree);
      last = await summary("optimize", "-i", tree, "-o", tree);
    }
    assert.ok(last.score <= 1.001 * atOnce.score, `${last.score} against ${atOnce.score}`);

    const genotypes = genotypesOf(readMat(tree));
    const records = days.flatMap((day) => Deno.readTextFileSync(day).split(/^>/m).slice(2));
    assert.equal(genotypes.size, records.length);
    for (const record of records) {
      const [name, ...lines] = record.trim().split("\n");
      const differences = lines.map((line) => line.toUpperCase().split("\t"));
      const own = genotypes.get(name);
      for (const [base, position] of differences) {
        if ("ACGT".includes(base)) assert.equal(own.get(Number(position)), base, name);
      }
      for (const position of own.keys()) {
        assert.ok(
          differences.some(([, from, length = 1]) =>
            position >= from && position < Number(from) + Number(length)
          ),
          name,
        );
      }
    }
  },
);
