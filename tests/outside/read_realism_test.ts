// Simulated reads, as the aligners and callers that users run next see them.
import assert from "node:assert/strict";
import { basename } from "node:path";
import { randomBases } from "../../bench/generate_gvcf.ts";
import { isOnPath } from "../../bench/peers.ts";
import { DATA } from "../../bench/public_trees.ts";
import { lengthOf, parseCigar } from "../../core/formats/alignments/record.ts";
import { learnReadModel } from "../../core/reads/learn_model.ts";
import { writeReads } from "../../core/reads/write_reads.ts";
import { readAll, withInput } from "../../core/runtime/io/input.ts";
import { fileSize } from "../../core/runtime/io/source.ts";
import { complement } from "../reference/superstring.ts";
import { hasData, IS_CI, run, scratch, testIf } from "../support/environment.ts";
import { fastaOf, vcfOf } from "../support/genomes.ts";
import { range, text } from "../support/properties.ts";
import { assertNear, mean } from "../support/reads.ts";

const hasTools = IS_CI ||
  (await Promise.all(["samtools", "bcftools", "minimap2", "bwa"].map(isOnPath))).every(Boolean);
const test = (name, fn) =>
  testIf(hasTools && hasData, "no samtools, bcftools, aligners or data", name, fn);
const at = (path) => `${DATA}/reads/${path}`;
const shell = (script, ...args) => run("bash", "-o", "pipefail", "-c", script, "sh", ...args);
const rowsOf = (table) =>
  table.split("\n").filter((line) => /^[^#@]/.test(line)).map((line) => line.split("\t"));
const GENOME = at("kg_chr20/ref.fa");
const NANOPORE = "/usr/share/doc/qcat/examples/qcat/test/data/barcode_1k.fastq.gz";

test("at low depth, bcftools recalls as much as from a random thinning of deep reads", async () => {
  using folder = scratch();
  // A heterozygous SNP in every 100 bases, so that chance moves the recall by under a point.
  const bases = randomBases(400_000, 5);
  const fasta = folder.write("r.fa", fastaOf({ c: bases }));
  const sites = range(3980).map((i) => 1000 + 100 * i);
  const vcf = vcfOf(
    sites.map((site) => `c ${site} ${bases[site - 1]} ${complement(bases[site - 1])} 0/1`),
  );
  const align = async (coverage, spread) => {
    const bam = folder.path(`${coverage}.${spread}.bam`);
    await writeReads(fasta, { fastq: folder.path("r.fq") }, { vcf, coverage, spread });
    await shell(
      'minimap2 -ax sr "$1" "$2" | samtools sort -o "$3"',
      fasta,
      folder.path("r.fq"),
      bam,
    );
    return bam;
  };
  const recall = async (bam, share = 1) => {
    const script =
      'samtools view -u --subsample "$3" "$2" | bcftools mpileup -f "$1" - | bcftools call -mv';
    const calls = rowsOf(await shell(script, fasta, bam, `${share}`));
    return 100 *
      calls.filter((row) => row[1] % 100 === 0 && row[5] >= 20 && row[9].startsWith("0/1")).length /
      sites.length;
  };
  const deep = await align(100, "random");
  for (const coverage of [5, 10]) {
    const [ours, thinned] = [
      await recall(await align(coverage, "random")),
      await recall(deep, coverage / 100),
    ];
    console.log(`${coverage}×: ${ours.toFixed(1)}%, and ${thinned.toFixed(1)}% by thinning`);
    assertNear(ours, thinned, 3);
  }
  assert.ok(await recall(await align(5, "even")) > await recall(deep, 0.05) + 5);
});

/**
 * Quartiles of the length, and the share of reads that are bad: over 2 expected errors, or for long
 * reads 12%.
 */
function describeReads(qualities) {
  const lengths = qualities.map(({ length }) => length).sort((a, b) => a - b);
  const expected = (letters) =>
    [...letters].reduce((sum, letter) => sum + 10 ** (3.3 - letter.charCodeAt(0) / 10), 0);
  return {
    quartiles: [0.25, 0.5, 0.75].map((share) => lengths[Math.floor(share * lengths.length)]),
    meanLength: mean(lengths),
    bad: mean(
      qualities.map((letters) =>
        expected(letters) > (letters.length > 400 ? 0.12 * letters.length : 2)
      ),
    ),
  };
}

/** Substituted, inserted and deleted bases, per hundred aligned. */
function errorRates(records) {
  const total = (op) =>
    records.reduce(
      (sum, row) => sum + lengthOf(parseCigar(row[5]).filter((own) => (own & 15) === op)),
      0,
    );
  const distance = records.reduce(
    (sum, row) => sum + Number(row.find((tag) => tag.startsWith("NM:i:")).slice(5)),
    0,
  );
  return [distance - total(1) - total(2), total(1), total(2)].map((count) =>
    100 * count / total(0)
  );
}

test("a learned model gives its source's lengths, errors of each kind, and bad reads", async () => {
  using folder = scratch();
  const fastq = folder.path("r.fq");
  const qualitiesOf = async (path) =>
    text(await withInput(path, "", readAll)).split("\n").filter((_, i) => i % 4 === 3);
  const bwa = 'bwa index -p "$2.index" "$1" && bwa mem -p "$2.index" "$2"';
  const sources = [
    { file: at("quality/HG003.novaseq.fq.gz"), count: 10_000 },
    { file: at("quality/NA12878.chr22.tiny.bam"), count: 10_000, aligner: bwa },
    { file: at("miseq/amplicon.bam"), count: 4000, aligner: bwa },
    { file: at("hg004/pacbio.bam"), count: 600, aligner: 'minimap2 -ax map-pb "$1" "$2"' },
    ...IS_CI || fileSize(NANOPORE) ? [{ file: NANOPORE, count: 3000 }] : [],
  ];
  for (const { file, count, aligner } of sources) {
    await writeReads(GENOME, { fastq }, { model: await learnReadModel(file), count });
    const records = aligner && rowsOf(await run("samtools", "view", "-F", "2308", file));
    const hasQualities = records?.[0][10] !== "*";
    const real = describeReads(
      records?.map((row) => row[hasQualities ? 10 : 9]) ?? await qualitiesOf(file),
    );
    const made = describeReads(await qualitiesOf(fastq));
    console.log(basename(file), JSON.stringify({ real, made }));
    assertNear(made.meanLength / real.meanLength, 1, 0.1, file);
    if (hasQualities) {
      made.quartiles.forEach((length, i) => assertNear(length / real.quartiles[i], 1, 0.1, file));
      assertNear(made.bad, real.bad, 0.01 + 0.1 * real.bad, file);
    }
    if (!aligner) continue;
    const rates = errorRates(
      rowsOf(await shell(`(${aligner}) | samtools view -F 2308`, GENOME, fastq)),
    );
    console.log(errorRates(records), rates);
    // The Illumina files have only a few dozen indels.
    errorRates(records).forEach((rate, kind) =>
      assertNear(rates[kind], rate, 0.01 + 0.15 * rate, file)
    );
  }
});
