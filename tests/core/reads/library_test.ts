import assert from "node:assert/strict";
import { randomBases } from "../../../bench/generate_gvcf.ts";
import { Random128 } from "../../../core/runtime/random128.ts";
import { complement } from "../../reference/superstring.ts";
import { fastaOf, vcfOf } from "../../support/genomes.ts";
import { bytes, range, text } from "../../support/properties.ts";
import {
  alleleFraction,
  assertNear,
  depthsOf,
  FASTA,
  GENOME,
  mean,
  meanDepth,
  simulate,
  snp,
  truthOf,
  variance,
} from "../../support/reads.ts";
const SHORT = { readLength: 50, fragmentMean: 200 };

Deno.test("a binomial count has the mean and the variance that it should", () => {
  const random = new Random128("test");
  for (const [trials, chance] of [[5, 0.3], [40, 0.01], [1000, 0.5], [3e9, 1e-9], [1e6, 0.999]]) {
    const counts = range(10_000).map(() => random.binomial(trials, chance) - trials * chance);
    const expected = trials * chance * (1 - chance);
    assertNear(mean(counts), 0, 0.04 * Math.sqrt(expected));
    assertNear(variance(counts) / expected, 1, 0.07);
  }
});

Deno.test("depth varies as Poisson's and alleles as a binomial, unless the spread is even", async () => {
  const genome = randomBases(400_000, 3);
  const sites = range(1990).map((i) => 1000 + 200 * i);
  const vcf = vcfOf(sites.map((site) => `chr1 ${site} ${genome[site - 1]} N 0|1`));
  const ratios = async (spread) => {
    const reads = await simulate(fastaOf({ chr1: genome }), {
      ...SHORT,
      vcf,
      coverage: 10,
      spread,
    });
    const [first, second] = [0, 1].map((copy) =>
      depthsOf(reads.filter((read) => read.copy === copy), 400_000)
    );
    const depths = first.map((depth, i) => depth + second[i]).slice(1000, -1000);
    const balance = sites.map((site) =>
      (first[site] - second[site]) ** 2 / (first[site] + second[site] || 1)
    );
    return [variance(depths) / mean(depths), mean(balance)];
  };
  for (const ratio of await ratios("random")) assertNear(ratio, 1, 0.1);
  for (const ratio of await ratios("even")) assert.ok(ratio < 0.6);
});

Deno.test("two samples share no more errors than chance gives", async () => {
  const errorsOf = async (sample) => {
    const reads = await simulate(FASTA, { sample, coverage: 40 });
    return new Set(
      reads.flatMap((read) =>
        [...read.isReverse ? complement(read.sequence) : read.sequence].flatMap((base, i) =>
          base === GENOME[read.position - 1 + i] ? [] : [read.position + i + base]
        )
      ),
    );
  };
  const [a, b] = [await errorsOf("A"), await errorsOf("B")];
  const byChance = a.size * b.size / (3 * GENOME.length);
  assert.ok(a.size > 800);
  assertNear(a.intersection(b).size, byChance, 3.5 * Math.sqrt(byChance));
});

Deno.test("any stretch of the reads has both copies, and once shuffled, all positions", async () => {
  const options = { vcf: vcfOf([snp(10, "0|1")]), coverage: 200 };
  const reads = await simulate(FASTA, options);
  for (let at = 0; at + 1000 < reads.length; at += 1000) {
    assertNear(mean(reads.slice(at, at + 1000).map(({ copy }) => copy)), 0.5, 0.08);
  }
  const line = (read) => read.name + read.mate + read.sequence + read.qualities;
  const mixed = await simulate(FASTA, { ...options, shuffle: true });
  assert.deepEqual(mixed.map(line).sort(), reads.map(line).sort());
  assertNear(mean(mixed.slice(0, 1000).map(({ position }) => position)), 10_000, 800);
  const shards = [1, 2].map((index) =>
    simulate(FASTA, { ...options, shuffle: true, shard: { index, count: 2 } })
  );
  assert.deepEqual((await Promise.all(shards)).flat().map(line), mixed.map(line));
});

Deno.test("a count only rescales a coverage, whatever is deleted", async () => {
  const fasta = fastaOf({ chr1: GENOME, other: GENOME.slice(0, 5000) });
  const vcf = vcfOf(["chr1 1000 N <DEL> 1|1 END=12000", "chr1 13000 N <DEL> 0|1 END=19000"]);
  const reads = await simulate(fasta, { vcf, coverage: 50 });
  assert.equal(reads.length / 2, Math.round((6000 + 5000) * 50 / 300));
  const counted = await simulate(fasta, { vcf, count: reads.length / 2 });
  const shareOf = (own) => own.filter(({ contig }) => contig === "other").length / own.length;
  assertNear(shareOf(counted), shareOf(reads), 0.04);
  assertNear(shareOf(counted), 5 / 11, 0.03);
  await assert.rejects(
    simulate(fasta, { vcf, bed: bytes("chr1 5000 6000") }),
    /no copy of the regions/,
  );
});

Deno.test("a target's depth does not depend on the side on which its neighbour lies", async () => {
  const bed = bytes(
    "chr1 2000 2100 100\nchr1 2150 2250 2000\nchr1 9750 9850 2000\nchr1 9900 10000 100\n",
  );
  const depths = depthsOf(await simulate(FASTA, { ...SHORT, bed, depthColumn: 4, spread: "even" }));
  for (const from of [2150, 9750]) assertNear(meanDepth(depths, from, from + 100), 2000, 60);
  assertNear(meanDepth(depths, 2000, 2100) / meanDepth(depths, 9900, 10_000), 1, 0.05);
});

Deno.test("every chromosome copy is equally deep, as the calls or the user give them", async () => {
  const contigs = ["chr1", "chrX", "chrY"];
  const fasta = fastaOf(Object.fromEntries(contigs.map((name) => [name, GENOME.slice(0, 8000)])));
  const rows = [
    snp(100, "0/1+0/1"),
    ...[[100, "0/1"], [1900, "0/1"], [2100, "1"], [5000, "1"], [7000, "0"]].map(([at, call]) =>
      snp(at, `${call}+0/1`, "", "chrX")
    ),
    snp(100, "1+.", "", "chrY"),
  ];
  const depthsFor = async (options) => {
    const vcf = vcfOf(rows, ["man", "woman"]);
    const reads = await simulate(fasta, {
      ...SHORT,
      vcf,
      coverage: 40,
      spread: "even",
      ...options,
    });
    const depths = contigs.map((name) => depthsOf(reads, 8000, name));
    const spans = [[0, 500, 7500], [1, 400, 1600], [1, 3000, 7500], [2, 500, 7500]];
    return spans.map(([contig, from, to]) => Math.round(meanDepth(depths[contig], from, to) / 20));
  };
  assert.deepEqual(await depthsFor({ sample: "man" }), [2, 2, 1, 1]);
  assert.deepEqual(await depthsFor({ sample: "man", bed: bytes("chrY 0 8000") }), [0, 0, 0, 1]);
  assert.deepEqual(await depthsFor({ sample: "woman" }), [2, 2, 2, 0]);
  assert.deepEqual(await depthsFor({ sample: "woman", ploidy: { "*": 2 } }), [2, 2, 2, 2]);
  assert.deepEqual(await depthsFor({ sample: "man", ploidy: { chr1: 3, "chrX:1-2000": 0 } }), [
    3,
    0,
    1,
    1,
  ]);
  assert.deepEqual(await depthsFor({ vcf: undefined, ploidy: { chrX: 1, chrY: 0 } }), [2, 1, 1, 0]);

  const { calls, summary } = await truthOf(fasta, {
    vcf: vcfOf(rows, ["man", "woman"]),
    sample: "man",
    count: 1,
  });
  assert.deepEqual(calls.map((row) => row[9].length), [3, 3, 3, 1, 1, 1]);
  assert.deepEqual(summary.copies[0].regions, { "chrX:2001-8000": 1, chrY: 1 });
});

Deno.test("no read touches a gap, with or without targets", async () => {
  const fasta = fastaOf({
    chr1: [[0, 3000], [3100, 6000], [6010, 6040], [7000, 9000]].reduce(
      (bases, [from, to]) => bases.padEnd(from, "N") + GENOME.slice(from, to),
      "",
    ),
  });
  for (
    const more of [{}, { bed: bytes("chr1 2900 2990\nchr1 7010 7020") }, {
      preset: "nanopore",
      readLength: 900,
    }]
  ) {
    const reads = await simulate(fasta, { coverage: 60, ...more });
    assert.ok(reads.length > 100 && reads.every(({ sequence }) => !sequence.includes("N")));
  }
});

Deno.test("a circle is as deep at its origin as elsewhere, and amplicons are read from their ends", async () => {
  const fasta = fastaOf({ chr1: GENOME.slice(0, 3000) });
  for (const bed of [undefined, bytes("chr1 0 50\nchr1 2950 3000")]) {
    const { records } = await truthOf(fasta, {
      circular: ["chr1"],
      coverage: 1000,
      spread: "even",
      bed,
    });
    for (const place of [1, 40, 3000]) {
      const over = records.filter((row) =>
        +row[3] <= place && place < +row[3] + +/(\d+)M/.exec(row[5])[1]
      );
      assertNear(over.length, 1000, 70, `at ${place}`);
    }
  }

  const primers =
    "chr1 100 120 a_1_LEFT\nchr1 480 500 a_1_RIGHT\nchr1 400 420 a_2_LEFT\nchr1 680 700 a_2_RIGHT";
  for (const lines of ["chr1 100 500\nchr1 400 700", primers]) {
    const reads = await simulate(fasta, { amplicons: bytes(lines), coverage: 300, spread: "even" });
    const counts = Map.groupBy(
      reads,
      ({ position, isReverse }) => isReverse ? -(position + 149) : position,
    );
    const found = Object.fromEntries(Array.from(counts, ([end, own]) => [end, own.length]));
    assert.deepEqual(found, { 101: 400, "-500": 400, 401: 300, "-700": 300 });
  }
  const long = await simulate(fasta, {
    amplicons: bytes("chr1 100 2100"),
    preset: "hifi",
    errorFree: true,
  });
  assert.deepEqual([long.length, ...new Set(long.map(({ cigar }) => cigar))], [30, "2000="]);
});

Deno.test("allele fractions and mixtures give each allele its share of the reads", async () => {
  const bed = bytes("chr1 999 1000\nchr1 1999 2000\nchr1 2999 3000\nchr1 3999 4000");
  const common = { bed, coverage: 4000, readLength: 20, paired: false };
  const rows = [
    snp(1000, "0/1+0/0", "AF=0.03"),
    snp(2000, "0/1+0/1", "AF=0.8"),
    snp(3000, "0/1+1/1"),
    snp(4000, "0/0+0/1", "AF=0.3"),
  ];
  const vcf = vcfOf(rows, ["tumour", "normal"]);
  const cases = [
    [{ sample: "tumour", alleleFractions: "AF" }, [0.03, 0.8, 0.5, 0]],
    [{ sample: "tumour", mix: [{ sample: "normal", share: 0.2 }] }, [0.4, 0.5, 0.6, 0.1]],
  ];
  for (const [options, expected] of cases) {
    const reads = await simulate(FASTA, { ...common, vcf, ...options });
    const { calls } = await truthOf(FASTA, { bed, vcf, ...options, count: 1 });
    expected.forEach((share, i) => {
      assertNear(
        alleleFraction(reads, 1000 * (i + 1)),
        share,
        3.5 * Math.sqrt(share * (1 - share) / 4000),
      );
      const stated = calls.find((row) => +row[1] === 1000 * (i + 1))?.[7] ?? "AF=0";
      assertNear(stated === "." ? 0.5 : +stated.slice(3), share, 0.0002);
    });
  }

  // A virus has one copy, and may have several alleles at a site.
  const others = [..."ACGT"].filter((base) => base !== GENOME[999]).slice(0, 2);
  const virus = vcfOf([`chr1 1000 ${GENOME[999]} ${others} 1 AF=0.3,0.35`]);
  const sites = bytes(text(virus).replace(/\tFORMAT.*|\tGT.*/g, ""));
  const { calls } = await truthOf(FASTA, {
    vcf: sites,
    alleleFractions: "AF",
    genotype: "1",
    count: 1,
  });
  assert.equal(calls[0][7], "AF=0.3,0.35");
});

Deno.test("what is not applied is a warning, and the truth VCF marks what no target has", async () => {
  const warnings = [];
  const onWarn = ({ message }) => warnings.push(message);
  const rows = [
    snp(500, "0|1"),
    snp(3000, "1|0"),
    "chr1 3050 N <INS> 1|1 SEQ=acgt",
    "chr1 3060 N <INS> 1|1",
    "chr1 3070 N N[chr1:5[ 0|1",
  ];
  const { calls } = await truthOf(FASTA, {
    vcf: vcfOf(rows),
    bed: bytes("chr1 600 700\nchr1 2999 3100"),
    onWarn,
  });
  assert.deepEqual(calls.map((row) => `${row[4]} ${row[6]}`.slice(1)), [
    " OffTarget",
    " PASS",
    "ACGT PASS",
  ]);
  assert.match(warnings.join(), /1 insertion without a sequence, 1 symbolic/);

  const withoutGt = bytes(text(vcfOf([snp(500, "7")])).replace("\tGT\t", "\tDP\t"));
  await simulate(FASTA, { vcf: withoutGt, count: 1, onWarn });
  assert.match(warnings[1], /1 without a genotype/);
  const sites = bytes(text(withoutGt).replace(/\tFORMAT.*|\tDP.*/g, ""));
  await assert.rejects(simulate(FASTA, { vcf: sites }), /no sample.* genotype/);
  for (const vcf of [withoutGt, sites]) {
    assert.equal((await truthOf(FASTA, { vcf, genotype: "1|0", count: 1 })).calls[0][9], "1|0");
  }
});
