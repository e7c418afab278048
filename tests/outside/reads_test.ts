import assert from "node:assert/strict";
import { isOnPath } from "../../bench/peers.ts";
import { DATA } from "../../bench/public_trees.ts";
import { readAll, withInput } from "../../core/runtime/io/input.ts";
import { Random } from "../../core/runtime/random.ts";
import { buildHaplotypes, evaluateAlignments, learnReadModel, simulateReads } from "../../mod.ts";
import { columnsOf, isModelRead } from "../reference/reads.ts";
import { dataTest, hasData, IS_CI, run, scratch, summary, testIf } from "../support/environment.ts";
import { fastaOf, randomSample, vcfOf } from "../support/genomes.ts";
import { bytes, range, text } from "../support/properties.ts";
import { noisyModel } from "../support/reads.ts";

const hasTools = IS_CI ||
  (await Promise.all(["samtools", "bcftools", "minimap2"].map(isOnPath))).every(Boolean);
const test = (name, fn, needsData = true) =>
  testIf(hasTools && (hasData || !needsData), "no samtools, bcftools, minimap2 or data", name, fn);
const hasPicard = IS_CI || await isOnPath("PicardCommandLine");
const at = (path) => `${DATA}/reads/${path}`;
const SETS = [
  ...["HG00096", "HG00119", "HG00171"].map((
    sample,
  ) => ["kg_chr20/ref.fa", "kg_chr20/phased.vcf.gz", "kg_chr20/whole.bed", sample]),
  ["hg004/ref.fa", "hg004/phased.vcf.gz", "hg004/whole.bed", "HG004_250bp_All"],
  ["gatk_chr20/ref.fa.gz", "gatk_chr20/gvcf.vcf.gz", "gatk_chr20/region.bed", "NA12878"],
  ...["NA12878", "NA19240"].map((
    sample,
  ) => ["gatk_chr20/ref.fa.gz", "gatk_chr20/joint.vcf.gz", "gatk_chr20/region.bed", sample]),
].map(([fasta, vcf, bed, sample]) => ({ fasta: at(fasta), vcf: at(vcf), bed: at(bed), sample }));
const rowsOf = (table) =>
  table.split("\n").filter((line) => line && !/^[#@]/.test(line)).map((line) => line.split("\t"));
const basesOf = (fasta) => fasta.replace(/.*\n/, "").replaceAll("\n", "").toUpperCase();
const shell = (script, ...args) => run("bash", "-o", "pipefail", "-c", script, "sh", ...args);

const simulate = ({ fasta, vcf, sample, bed }, ...flags) =>
  summary("reads", "simulate", "-r", fasta, "-v", vcf, "-s", sample, "--bed", bed, ...flags);

/** samtools must find nothing to mend in a truth BAM, and its index must give what a scan does. */
async function checkBam(bam, fasta) {
  const records = rowsOf(await run("samtools", "view", bam));
  const first11 = (rows) => rows.map((row) => row.slice(0, 11).join()).sort();
  await run("samtools", "quickcheck", bam);
  const calmd = await new Deno.Command("samtools", { args: ["calmd", bam, fasta] }).output();
  assert.equal(text(calmd.stderr), "");
  assert.deepEqual(rowsOf(text(calmd.stdout)), records);
  const fixed = await shell('samtools sort -n "$1" | samtools fixmate -O sam - -', bam);
  const isPlain = (row) => !(row[1] & (12 | 2048)) && +row[3] !== +row[7];
  assert.deepEqual(first11(rowsOf(fixed).filter(isPlain)), first11(records.filter(isPlain)));
  await run("samtools", "index", bam, `${bam}.theirs`);
  for (const [, , contig, position] of [records[0], records[records.length >> 1], records.at(-1)]) {
    const region = `${contig}:${position}-${+position + 300}`;
    assert.equal(
      await run("samtools", "view", bam, region),
      await run("samtools", "view", "-X", bam, `${bam}.theirs`, region),
    );
  }
  assert.equal(
    rowsOf(await run("samtools", "idxstats", bam)).reduce((sum, row) => sum + +row[2] + +row[3], 0),
    records.length,
  );
  return records;
}

test("real samples: haplotypes are bcftools', reads the model's, and samtools accepts the truth", async () => {
  using folder = scratch();
  const [bam, truth] = ["t.bam", "t.vcf.gz"].map(folder.path);
  for (const { fasta, vcf, bed, sample } of SETS) {
    const [[contig, start, end]] = rowsOf(await Deno.readTextFile(bed));
    const region = `${contig}:${+start + 1}-${end}`;
    const coverage = end - start > 5e5 ? 2 : 10;
    const options = { vcf, sample, unphased: "as-written" };
    const { variants, targetBases } = await simulate(
      { fasta, vcf, sample, bed },
      ...["-c", `${coverage}`, "--unphased", "as-written", "--bam", bam, "--truth-vcf", truth],
    );
    await checkBam(bam, fasta);
    // Long runs of N get no reads.
    const depth = rowsOf(await run("samtools", "coverage", "-r", region, bam))[0][6] *
      (end - start) / targetBases;
    assert.ok(Math.abs(depth / coverage - 1) < 0.03, `${sample}: ${depth}`);

    // bcftools 1.16 would write a literal "*", so it gets the calls that were applied, which must
    // be all.
    const called = rowsOf(
      await run("bcftools", "query", "-s", sample, "-f", "%POS\t[%TGT]\t%REF\n", vcf),
    )
      .filter(([, alleles, ref]) =>
        alleles.split(/[/|]/).some((allele) => ![ref, ".", "*"].includes(allele))
      );
    const applied = rowsOf(text(await withInput(truth, "", readAll)));
    assert.ok(
      applied.length === variants.applied &&
        applied.length >= called.length - (variants.skipped.overlapping ?? 0),
    );
    await run("bcftools", "index", "-f", truth);
    const reference = basesOf(await run("samtools", "faidx", fasta, region));
    const models = [];
    for (const [copy, { sequence }] of (await buildHaplotypes(fasta, region, options)).entries()) {
      for (const calls of fasta.includes("gatk") ? [truth] : [truth, vcf]) {
        const consensus = await shell(
          'samtools faidx "$1" "$2" | bcftools consensus -s "$3" -H "$4" "$5"',
          fasta,
          region,
          sample,
          `${copy + 1}`,
          calls,
        );
        assert.ok(sequence === basesOf(consensus), `${sample}, copy ${copy}, ${calls}`);
      }
      const own = applied.map(([, pos, , ref, alt, , , , , gt]) => ({
        position: pos - start,
        ref,
        alt: alt.split(",")[gt.split("|")[copy] - 1],
      }));
      models.push(columnsOf(reference, own.filter(({ alt }) => alt)));
    }
    for await (const read of simulateReads(fasta, { ...options, bed, count: 2000 })) {
      const position = read.position - start;
      if (position > 0 && position < reference.length - 200) {
        assert.ok(isModelRead(models[read.copy], { ...read, position }), read.name);
      }
    }
  }
});

test(
  "long insertions, ambiguity codes and several contigs give a truth that samtools and Picard accept",
  async () => {
    using folder = scratch();
    const random = new Random(1);
    const samples = ["b", "a:1"].map((contig) =>
      randomSample(random, 20_000, { contig, spacing: 150, longest: 200 })
    );
    const fasta = folder.write(
      "r.fa",
      fastaOf({
        b: samples[0].reference.replace(/(.{500})./g, "$1R"),
        none: "NNNN",
        "a:1": samples[1].reference,
      }),
    );
    const structural = ["b 3000 N <DUP> 1 END=3500", "b 9000 N <INV> 1 END=9400"];
    const rows = [...structural, ...samples[0].rows].sort((a, b) =>
      a.split(" ")[1] - b.split(" ")[1]
    );
    const vcf = folder.write("v.vcf", vcfOf([...rows, ...samples[1].rows]));
    const model = folder.write("m.json", JSON.stringify(noisyModel()));
    const inputs = ["-r", fasta, "-v", vcf, "-l", "41", "-c", "40"];
    const noisy = [
      "--model",
      model,
      "--circular",
      "b",
      "--fragment-mean",
      "60",
      "--fragment-sd",
      "20",
    ];
    await run("samtools", "dict", fasta, "-o", folder.path("r.dict"));
    for (const flags of [[], ["--eqx"], ["--single"], [...noisy, "--duplicates", "0.1"]]) {
      const { readsInInsertions, reads } = await summary(
        "reads",
        "simulate",
        ...inputs,
        ...flags,
        "--bam",
        folder.path("t.bam"),
      );
      const records = await checkBam(folder.path("t.bam"), fasta);
      assert.ok(readsInInsertions > 100);
      assert.equal(records.filter((row) => !(row[1] & 2048)).length, reads);
      if (hasPicard && flags.length !== 1) {
        // Debian's wrapper splits a path at its blanks.
        await shell(
          'cd "$1" && PicardCommandLine ValidateSamFile -I t.bam -R r.fa >&2',
          folder.path(""),
        );
      }
      assert.equal(records.filter((row) => row[1] & 4).length, readsInInsertions);
      assert.equal(records.some((row) => row[5].includes("M")), flags[0] !== "--eqx");
      await summary(
        "reads",
        "simulate",
        ...inputs,
        ...flags,
        "--bam",
        folder.path("t.sam"),
        "-o",
        folder.path("r.fq"),
      );
      assert.deepEqual(rowsOf(await Deno.readTextFile(folder.path("t.sam"))), records);
      const reads4 = (fastq) => fastq.match(/(.*\n){4}/g).sort();
      assert.deepEqual(
        reads4(await shell('samtools sort -n "$1" | samtools fastq -n -', folder.path("t.bam"))),
        reads4(await Deno.readTextFile(folder.path("r.fq"))),
      );
    }
  },
  false,
);

test("aligned and called, the reads give back the sample's SNPs; and evaluate tells right from wrong", async () => {
  using folder = scratch();
  const { fasta, vcf, sample } = SETS[1];
  const [r1, r2, truth, applied, aligned] = ["1.fq", "2.fq", "t.bam", "t.vcf", "a.bam"].map(
    folder.path,
  );
  const bed = folder.write("r.bed", "z\t200000\t400000\n");
  await simulate({ fasta, vcf, sample, bed }, ...[
    "-1",
    r1,
    "-2",
    r2,
    "--bam",
    truth,
    "--truth-vcf",
    applied,
  ]);
  await shell('minimap2 -ax sr "$1" "$2" "$3" | samtools sort -o "$4"', fasta, r1, r2, aligned);
  const snps = (calls) =>
    rowsOf(calls).filter(([, pos, , ref, alt]) =>
      pos > 2e5 && pos <= 4e5 && (ref + alt).length === 2
    )
      .map((row) => `${row[1]} ${row[4]} ${row[9].slice(0, 3).split(/[/|]/).sort()}`);
  const expected = snps(await Deno.readTextFile(applied));
  const found = snps(
    await shell('bcftools mpileup -f "$1" "$2" | bcftools call -mv', fasta, aligned),
  );
  const shared = found.filter((snp) => expected.includes(snp)).length;
  assert.ok(
    expected.length > 100 && shared >= 0.99 * Math.max(expected.length, found.length),
    `${shared} of ${expected.length} and ${found.length}`,
  );

  const perfect = await evaluateAlignments(truth);
  const real = await evaluateAlignments(aligned);
  assert.deepEqual([perfect.correct, real.reads], [perfect.reads, perfect.reads]);
  assert.ok(real.correct > 0.99 * real.reads);
  const shifted = rowsOf(await run("samtools", "view", truth)).map((row) =>
    `${row.with(3, +row[3] + 1).join("\t")}\n`
  );
  assert.equal((await evaluateAlignments(bytes(shifted.join("")))).correct, 0);
});

dataTest("a learned model gives its source's quality at each cycle", async () => {
  const byCycle = (lines) =>
    range(lines[0].length).map((cycle) =>
      lines.reduce((sum, line) => sum + line.charCodeAt(cycle), 0) / lines.length
    );
  const pair = ["NA12878_R1.fq.gz", "NA12878_R2.fq.gz"];
  for (
    const [sources, fastqs] of [[["HG003.novaseq.fq.gz"], ["HG003.novaseq.fq.gz"]], [pair, pair], [[
      "NA12878.chr22.tiny.bam",
    ], pair]]
  ) {
    const model = await learnReadModel(sources.map((name) => at(`quality/${name}`)));
    const reads = await Array.fromAsync(
      simulateReads(at("hg004/ref.fa"), { model, count: 15_000 }),
    );
    for (const [mate, name] of fastqs.entries()) {
      const real = byCycle(
        text(await withInput(at(`quality/${name}`), "", readAll)).split("\n").filter((_, i) =>
          i % 4 === 3
        ),
      );
      const made = byCycle(
        reads.filter((read) => read.mate === mate + 1).map(({ qualities }) => qualities),
      );
      const worst = Math.max(...real.map((mean, cycle) => Math.abs(mean - made[cycle])));
      assert.ok(worst < 0.6, `${sources}: ${worst}`);
    }
  }
});

dataTest("a VCF without genotypes is refused, and indexes change no read", async () => {
  await assert.rejects(
    buildHaplotypes(SETS[0].fasta, "z", { vcf: at("kg_chr20/sites_only.vcf.gz") }),
    /there is no sample/,
  );
  const { fasta, vcf, sample } = SETS[0];
  const options = { sample, bed: bytes("z 900000 901000\nz 20000 30000\nz 500000 500100\n") };
  const unindexed = simulateReads(await Deno.readFile(fasta), {
    ...options,
    vcf: await Deno.readFile(vcf),
  });
  assert.deepEqual(
    await Array.fromAsync(simulateReads(fasta, { ...options, vcf })),
    await Array.fromAsync(unindexed),
  );
});
