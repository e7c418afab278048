import assert from "node:assert/strict";
import { hasPythonModule, isOnPath, PYTHON } from "../../bench/peers.ts";
import { DATA } from "../../bench/public_trees.ts";
import { readAll, withInput } from "../../core/runtime/io/input.ts";
import { Random } from "../../core/runtime/random.ts";
import { fuseBlocks, fuseToVcf, indexBlocks, queryBlocks, readBlocks } from "../../mod.ts";
import { checkFused, essence, parseGvcf, parseLine } from "../reference/blocks.ts";
import {
  dataTest,
  hasData,
  IS_CI,
  ROOT,
  run,
  scratch,
  summary,
  testIf,
} from "../support/environment.ts";
import { header } from "../support/gvcfs.ts";
import { bytes, drain, pick, range, text } from "../support/properties.ts";

const hasHtslib = IS_CI || await isOnPath("bcftools") && await isOnPath("tabix");
const filesIn = (folder) =>
  Array.from(
    Deno.readDirSync(`${DATA}/gvcf/${folder}`),
    ({ name }) => `${DATA}/gvcf/${folder}/${name}`,
  ).sort();
const COHORTS = ["cohort_1kg_chr22", "cohort_deepvariant", "cohort_illumina_platinum"];
const textOf = async (path) => text(await withInput(path, "", readAll));
const calls = (records) => records.filter((record) => !record.isBlock);

/** Queries near some records, against the list of all of them. */
async function checkQueries(path, all) {
  const index = await indexBlocks(path);
  const random = new Random(1);
  for (const _ of range(5)) {
    const { contig, end: start } = pick(random, all);
    const end = start + pick(random, [0, 1, 500]);
    const found = await Array.fromAsync(queryBlocks(path, `${contig}:${start}-${end}`, { index }));
    assert.deepEqual(
      found.map((r) => r.line).sort(),
      all.filter((r) => r.contig === contig && r.start <= end && r.end >= start).map((r) => r.line)
        .sort(),
    );
  }
}

dataTest("every single-sample gVCF fuses as the model says", async () => {
  using folder = scratch();
  for (const path of [...COHORTS, "dragen", "gatk", "reblock"].flatMap(filesIn)) {
    const input = parseGvcf(await textOf(path));
    const isLarge = input.length > 100_000;
    for (
      const options of [{ bands: [20, 30, 40] }, { bands: [20], floor: true }, { bands: [] }].slice(
        0,
        isLarge ? 1 : 3,
      )
    ) {
      const vcf = await drain(fuseToVcf(path, options));
      const output = parseGvcf(text(vcf));
      checkFused(input, output, options);
      assert.deepEqual(calls(output).map((r) => r.line), calls(input).map((r) => r.line));
      if (options.bands?.length !== 3) continue;
      assert.equal(
        text(await drain(fuseToVcf(path, { ...options, maxMemory: isLarge ? 1e5 : 2000 }))),
        text(vcf),
      );
      const crlf = bytes((await textOf(path)).replaceAll("\n", "\r\n"));
      assert.equal(text(await drain(fuseToVcf(crlf, options))), text(vcf));
      await checkQueries(folder.write("a.vcf", vcf), output);
    }
  }
});

dataTest("cohorts keep each sample's blocks and calls, at any memory", async () => {
  using folder = scratch();
  const options = { bands: [20, 30, 40] };
  const counts = [];
  for (const paths of COHORTS.map(filesIn)) {
    const vcf = await drain(fuseToVcf(paths, options));
    const path = folder.write("a.vcf", vcf);
    const all = await Array.fromAsync(readBlocks(path));
    const bySample = Map.groupBy(all, ({ sample }) => sample);
    for (const gvcf of await Promise.all(paths.map(textOf))) {
      const input = parseGvcf(gvcf);
      const output = bySample.get(/FORMAT\t(.*)/.exec(gvcf)[1]).map(({ line }) => parseLine(line));
      checkFused(input, output, options);
      assert.deepEqual(calls(output).map(essence), calls(input).map(essence));
    }
    assert.equal(text(await drain(fuseToVcf(paths, { ...options, maxMemory: 5000 }))), text(vcf));
    assert.equal(
      text(await drain(fuseToVcf(path, { maxMemory: 5000 }))),
      text(await drain(fuseToVcf(path))),
    );
    await checkQueries(path, all);
    const unbanded = await Array.fromAsync(fuseBlocks(path, { bands: [] }));
    counts.push(
      [all, unbanded].map((records) => records.filter(({ kind }) => kind === "block").length),
    );
  }
  assert.deepEqual(counts[0], [6187, 1435]);
});

dataTest("bcftools' samples, which share each END, fuse one by one", async () => {
  const [path] = filesIn("bcftools");
  const options = { bands: [5, 10], bandBy: "DP" };
  const rows = (await textOf(path)).split("\n").filter((line) => line && line[0] !== "#").map((
    line,
  ) => line.split("\t"));
  const all = await Array.fromAsync(readBlocks(await drain(fuseToVcf(path, options))));
  ["HG00100", "HG00101", "HG00102"].forEach((name, i) => {
    const input = rows.map((row) => parseLine([...row.slice(0, 9), row[9 + i]].join("\t")));
    const output = all.filter(({ sample }) => sample === name).map(({ line }) => parseLine(line));
    checkFused(input, output, options);
    assert.deepEqual(calls(output).map(essence), calls(input).map(essence));
  });
});

/** tabix and bcftools must give exactly the rows that overlap a region, and complain of nothing. */
async function checkWithHtslib(vcf) {
  const rows = (await textOf(vcf)).split("\n").filter((line) => line && line[0] !== "#").map(
    parseLine,
  );
  const random = new Random(2);
  const { stderr, success } = await new Deno.Command("bcftools", {
    args: ["view", "-Ou", "-o", "/dev/null", vcf],
  }).output();
  assert.deepEqual(
    [
      success,
      text(stderr).split("\n").filter((line) => line && !/should be declared as/.test(line)),
    ],
    [true, []],
    vcf,
  );
  assert.equal(Number(await run("bcftools", "index", "-n", vcf)), rows.length);
  for (const _ of range(8)) {
    const { contig, end: start } = pick(random, rows);
    const end = start + pick(random, [0, 50_000]);
    const region = `${contig}:${start}-${end}`;
    const expected = rows.filter((r) => r.contig === contig && r.start <= end && r.end >= start);
    assert.equal(await run("tabix", vcf, region), expected.map((r) => `${r.line}\n`).join(""));
    const viewed = await run("bcftools", "view", "-H", "-G", "-r", region, vcf);
    assert.deepEqual(viewed.match(/(?<=^\S+\t)\d+/gm).map(Number), expected.map((r) => r.start));
  }
}

testIf(
  hasHtslib && hasData,
  "no bcftools or no data",
  "bcftools and tabix read and query the outputs",
  async () => {
    using folder = scratch();
    const vcf = folder.path("a.vcf.gz");
    for (
      const args of [
        ...COHORTS.map(filesIn),
        [...filesIn(COHORTS[2]), "--form", "hail"],
        ...["dragen", "gatk"].flatMap(filesIn).map((p) => [p]),
      ]
    ) {
      await summary("blocks", "fuse", ...args, "-b", "20,30,40", "-o", vcf);
      await checkWithHtslib(vcf);
    }
  },
);

testIf(
  hasHtslib,
  "no bcftools",
  "long contigs get a CSI index, and a region is sought through tabix's indexes too",
  async () => {
    using folder = scratch();
    const random = new Random(3);
    const vcf = folder.path("a.vcf.gz");
    for (const [length, extension] of [[5e8, "tbi"], [2e9, "csi"]]) {
      const rows = range(4000).map((i) =>
        `c\t${1 + i * length / 4000}\t.\tA\t<*>\t.\t.\tEND=${
          1 + i * length / 4000 + random.below(1e5)
        }\tGT\t0/0\n`
      );
      const plain = folder.write("in.vcf", header("s", [`c,length=${length}`]) + rows.join(""));
      await summary("blocks", "fuse", plain, "-o", vcf);
      await checkWithHtslib(vcf);
      for (const isTheirs of [false, true]) {
        if (isTheirs) await run("bcftools", "index", "-f", `--${extension}`, vcf);
        for (const start of range(20).map(() => random.below(length))) {
          const read = (path) =>
            Array.fromAsync(readBlocks(path, { region: `c:${start}-${start + 3e5}` }));
          assert.deepEqual(await read(vcf), await read(plain));
        }
      }
      await Deno.remove(`${vcf}.${extension}`);
    }
  },
);

testIf(
  hasData && await hasPythonModule("hail"),
  "no Hail",
  "Hail imports the cohort, and fuses it to the same blocks",
  async () => {
    using folder = scratch();
    const paths = filesIn(COHORTS[0]);
    const hail = async (bands, ...merge) => {
      const vcf = folder.path("a.vcf.gz");
      await summary("blocks", "fuse", ...paths, "--form", "hail", "-b", bands.join(), "-o", vcf);
      const lines = await run(
        PYTHON,
        `${ROOT}tests/outside/hail_oracle.py`,
        vcf,
        folder.path("log"),
        ...merge,
      );
      return lines.split("\n").filter((line) => /^(block|calls) /.test(line)).sort();
    };
    const ours = await Array.fromAsync(fuseBlocks(paths, { bands: [20, 30, 40] }));
    const blocks = ours.filter(({ kind }) => kind === "block");
    const expected = blocks.map(({ sample, start, end, fields }) =>
      `block ${sample} ${start} ${end - start + 1} ${fields.GQ} ${fields.MIN_DP}`
    );
    expected.sort().push(
      `calls ${ours.filter(({ kind, fields }) => kind === "call" && fields.GT !== "./.").length}`,
    );
    assert.deepEqual(await hail([20, 30, 40]), expected);
    // With a band for each quality, coppice leaves the fusing to Hail.
    const firstThree = expected.filter((line) => /^calls|HG00187|HG00190|HG00308/.test(line));
    assert.deepEqual(await hail(range(100), "20", "30", "40"), firstThree);
  },
);
