// Dense VCFs and callable regions of real cohorts, and the programs that users run on them.
import assert from "node:assert/strict";
import { globSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { hasPythonModule, isOnPath, PYTHON } from "../../bench/peers.ts";
import { DATA } from "../../bench/public_trees.ts";
import { writeCoverage } from "../../core/blocks/block_coverage.ts";
import { OWN_BANDS } from "../../core/blocks/fuse/fields.ts";
import { readBlocks } from "../../core/blocks/read_blocks.ts";
import { fuseToVcf, writeBlocks } from "../../core/blocks/write_blocks.ts";
import { writeReads } from "../../core/reads/write_reads.ts";
import { readAll, withInput } from "../../core/runtime/io/input.ts";
import { parseGvcf, parseLine } from "../reference/blocks.ts";
import { isVariant, minimal, spelledGenotype } from "../reference/cohort.ts";
import { checkCoverage, checkDense, densified, rowsOf } from "../support/cohorts.ts";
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
import { bytes, drain, text } from "../support/properties.ts";

const hasTools = IS_CI || (await Promise.all(["bcftools", "plink2"].map(isOnPath))).every(Boolean);
const test = (name, fn) => testIf(hasTools && hasData, "no bcftools, plink2 or data", name, fn);
const filesIn = (folder) => globSync(`${DATA}/gvcf/${folder}/*`).sort();
const textOf = async (path) => text(await withInput(path, "", readAll));
const recordsOf = (paths) => Array.fromAsync(paths, async (path) => parseGvcf(await textOf(path)));
const genotypesOf = (row) =>
  row.slice(9).map((column) =>
    spelledGenotype(parseLine([...row.slice(0, 9), column].join("\t"))).sort().join()
  );
const isWithinCall = (records, position) =>
  records.some(({ isBlock, start, ref }) =>
    !isBlock && start < position && position < start + ref.length
  );
const COHORTS = ["cohort_1kg_chr22", "cohort_deepvariant", "cohort_illumina_platinum"];

dataTest("real cohorts' dense VCFs and callable regions are the model's", async () => {
  for (const paths of COHORTS.map(filesIn)) {
    const samples = await recordsOf(paths);
    assert.ok(checkDense(await densified(paths, { minGq: 10 }), samples, { minGq: 10 }) > 20);
    const targets = samples[0].filter(isVariant).slice(0, 4).map((
      { contig, start },
    ) => [contig, start - 150, start + 150]);
    assert.ok(
      await checkCoverage(paths, samples, targets, { minGq: 10, minDp: 4, minShare: 0.3 }) > 0,
    );
  }
});

dataTest(
  "Mutect2's blocks keep their highest TLOD, and real overlaps their lowest quality",
  async () => {
    const blocksOf = (vcf) => parseGvcf(vcf).filter(({ isBlock }) => isBlock);
    const byBase = (blocks, key, worst) => {
      const values = new Map();
      for (const { start, end, fields } of blocks) {
        for (let at = start; at <= end; at++) {
          values.set(
            at,
            worst(+fields[key], values.get(at) ?? +fields[key]),
          );
        }
      }
      return values;
    };
    for (
      const [folder, key, worst, bands] of [["mutect2", "TLOD", Math.max, OWN_BANDS.TLOD], [
        "overlapping",
        "GQ",
        Math.min,
        [20, 30, 40],
      ]]
    ) {
      const [path] = filesIn(folder);
      const before = byBase(blocksOf(await textOf(path)), key, worst);
      const fused = blocksOf(text(await drain(fuseToVcf(path))));
      const after = byBase(fused, key, worst);
      const bandOf = (value) => bands.filter((bound) => value >= bound).length;
      assert.equal(fused.reduce((sum, { start, end }) => sum + end - start + 1, 0), before.size);
      for (const [at, value] of before) {
        assert.ok(
          after.get(at) === worst(value, after.get(at)) && bandOf(value) === bandOf(after.get(at)),
          `${folder} ${at}`,
        );
      }
    }
  },
);

test("bcftools and plink2 read the dense VCF, and count the same alleles", async () => {
  using folder = scratch();
  const [cohort, dense] = ["c.vcf.gz", "d.vcf.gz"].map(folder.path);
  for (const paths of COHORTS.map(filesIn)) {
    await summary("blocks", "fuse", ...paths, "-o", cohort);
    const { rows } = await summary("blocks", "densify", cohort, "-o", dense);
    const counts = (vcf) => rowsOf(vcf).map((row) => row[7].split(";").sort());
    const recounted = await new Deno.Command("bcftools", {
      args: ["+fill-tags", dense, "--", "-t", "AC,AN"],
    }).output();
    assert.equal(text(recounted.stderr), "");
    assert.deepEqual(counts(text(recounted.stdout)), counts(await textOf(dense)));
    // Splitting a row checks that AD and PL have a value for each allele and genotype.
    await run("bcftools", "norm", "-m-", "-Ou", "-o", "/dev/null", dense);
    await run(
      "plink2",
      "--vcf",
      dense,
      "--vcf-half-call",
      "m",
      "--allow-extra-chr",
      "--make-pgen",
      "--out",
      folder.path("p"),
    );
    assert.equal(rowsOf(await textOf(folder.path("p.pvar"))).length, rows);
  }
});

test("the dense genotypes are those of bcftools merge, but within an earlier call", async () => {
  using folder = scratch();
  const paths = filesIn(COHORTS[0]);
  const indexed = await Array.fromAsync(paths, async (path, i) => {
    await run("bcftools", "view", "-Oz", "-o", folder.path(`${i}.vcf.gz`), path);
    await run("bcftools", "index", folder.path(`${i}.vcf.gz`));
    return folder.path(`${i}.vcf.gz`);
  });
  const merged = await run("bcftools", "merge", "--gvcf", "-", "-m", "all", ...indexed);
  const samples = await recordsOf(paths);
  const theirs = Map.groupBy(rowsOf(merged), (row) => row[1]);
  const kinds = {};
  for (const row of rowsOf(await densified(paths))) {
    const others = theirs.get(row[1]).map(genotypesOf);
    genotypesOf(row).forEach((ours, sample) => {
      const other = others.map((own) => own[sample]).find((genotype) => genotype !== ".,.") ??
        ".,.";
      let kind = ours === other ? "same" : `${ours} against ${other}`;
      if (ours !== other && isWithinCall(samples[sample], +row[1])) kind = "within a call";
      kinds[kind] = (kinds[kind] ?? 0) + 1;
    });
  }
  assert.deepEqual(kinds, { "same": 27_497, "within a call": 3 });
});

testIf(
  hasData && await hasPythonModule("hail"),
  "no Hail",
  "Hail splits the cohort, and its dense genotypes are ours, but within an earlier call",
  async () => {
    using folder = scratch();
    const paths = filesIn(COHORTS[0]);
    const [vcf, log] = ["h.vcf.gz", "log"].map(folder.path);
    await summary("blocks", "fuse", ...paths, "--form", "hail", "-o", vcf);
    const printed = await run(PYTHON, `${ROOT}tests/outside/hail_dense_oracle.py`, vcf, log);
    assert.match(printed, /^split [1-9]/m);
    const dense = await densified(paths);
    const names = /^#CHROM.*/m.exec(dense)[0].split("\t").slice(9);
    const rows = new Map(rowsOf(dense).map((row) => [row[1], genotypesOf(row)]));
    const samples = await recordsOf(paths);
    const theirs = new Map();
    for (const [line] of printed.matchAll(/(?<=^genotype ).*/gm)) {
      const [position, name, ref, ...alleles] = line.split(" ");
      const spelled = alleles.map((alt) => /^[A-Z]+$/.test(alt) ? minimal(ref, alt) : alt);
      theirs.set(`${position} ${name}`, spelled.sort().join());
    }
    assert.ok(theirs.size > 19_000);
    // Hail has no row where the only call lacks a genotype.
    const sites = new Set(theirs.keys().map((key) => key.split(" ")[0]));
    assert.deepEqual([...new Set(rows.keys()).difference(sites)], ["10941941", "10941966"]);
    for (const position of sites) {
      const genotypes = rows.get(position);
      genotypes.forEach((ours, sample) => {
        const other = theirs.get(`${position} ${names[sample]}`);
        if (other === undefined && isWithinCall(samples[sample], +position)) return;
        assert.equal(ours, other ?? ".,.", `${position} ${names[sample]}`);
      });
    }
  },
);

test("BCF gives the records of its VCF, and all-sites calls fuse", async () => {
  using folder = scratch();
  const bcf = folder.path("a.bcf");
  for (const path of [filesIn("dragen")[0], ...["mutect2", "bcftools"].flatMap(filesIn)]) {
    await run("bcftools", "view", "-Ob", "-o", bcf, path);
    await run("bcftools", "index", "-f", bcf);
    const expected = await Array.fromAsync(readBlocks(bytes(await run("bcftools", "view", bcf))));
    // bcftools prints six digits of a float.
    const rounded = (records) =>
      records.map(({ line }) =>
        line.replace(/-?\d+(\.\d+)?(e[-+]?\d+)?/g, (number) => (+number).toPrecision(4))
      );
    assert.deepEqual(rounded(await Array.fromAsync(readBlocks(bcf))), rounded(expected));
    assert.ok((await Array.fromAsync(readBlocks(bcf, { region: expected[0].contig }))).length > 0);
  }
  const cut = gunzipSync(Deno.readFileSync(bcf)).subarray(0, -9);
  await assert.rejects(Array.fromAsync(readBlocks(cut)), /BCF data is truncated/);

  const [fasta, bam, calls] = [
    `${DATA}/reads/hg004/ref.fa`,
    folder.path("t.bam"),
    folder.path("all.bcf"),
  ];
  await writeReads(fasta, { bam }, {
    vcf: `${DATA}/reads/hg004/phased.vcf.gz`,
    preset: "illumina",
  });
  await run(
    "bash",
    "-c",
    'bcftools mpileup -Ou -f "$0" "$1" | bcftools call -m -Ob -o "$2"',
    fasta,
    bam,
    calls,
  );
  const { blocks, bands, overlaps } = await writeBlocks(calls, folder.path("f.vcf"), {
    strict: true,
  });
  assert.deepEqual([Object.keys(bands), overlaps], [["QUAL"], 0]);
  assert.ok(blocks.after < blocks.before / 10);
  assert.ok((await writeCoverage(folder.path("f.vcf"), {}, { minDp: 1 })).callableBases > 25_000);
});
