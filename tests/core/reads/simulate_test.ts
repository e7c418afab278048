import assert from "node:assert/strict";
import { learnReadModel } from "../../../mod.ts";
import { columnsOf, corrected, isModelRead } from "../../reference/reads.ts";
import { complement } from "../../reference/superstring.ts";
import { fastaOf, randomSample, vcfOf } from "../../support/genomes.ts";
import { bytes, checkSeeds, pick, range } from "../../support/properties.ts";
import { depthsOf, FASTA, GENOME, meanDepth, simulate, snp } from "../../support/reads.ts";

Deno.test("each simulated read, with its CIGAR and errors, is the model's", () =>
  checkSeeds(60, async (random) => {
    const contig = pick(random, ["c", "HLA-A*01:01|é/1"]);
    const readLength = pick(random, [1, 7, 16, 33]);
    const count = 1 + random.below(300);
    const { reference, copies, rows } = randomSample(random, 300 + random.below(300), { contig });
    const options = {
      vcf: vcfOf(rows),
      readLength,
      count,
      paired: random.next() < 0.7,
      seed: random.seed(),
      errorFree: random.next() < 0.3,
    };
    const reads = await simulate(fastaOf({ [contig]: reference }), options);
    const models = copies.map((variants) => columnsOf(reference, variants));
    assert.equal(reads.length, options.paired ? 2 * count : count);
    assert.equal(new Set(reads.map(({ name }) => name)).size, count);
    reads.forEach((read, i) => {
      assert.ok(isModelRead(models[read.copy], read), read.name);
      assert.deepEqual([read.contig, read.qualities.length], [contig, readLength]);
      assert.match(read.name, /^[!-?A-~]+$/);
      if (options.errorFree) {
        assert.equal(corrected(read), read.isReverse ? complement(read.sequence) : read.sequence);
      }
      if (read.mate === 1) return;
      const [forward, reverse] = read.isReverse ? [reads[i - 1], read] : [read, reads[i - 1]];
      assert.ok(!forward.isReverse && reverse.isReverse && forward.position <= reverse.position);
    });
  }));

Deno.test("depth is as asked at edges, on short and close targets, per line, and at any ploidy", async () => {
  const bed = bytes(
    "track name=x\nchrom start end\nchr1 5000 5020 a 600\nchr1 3000 4000 b 300\nchr1 3500 4100 c 300\nchr1 4200 4201 d 300\nchr1 19900 2e+04 e 300\n",
  );
  for (const [paired, genotype] of [[true, "1"], [true, "0|1|1"], [false, "0/1"]]) {
    const vcf = vcfOf([`chr1 3600 ${GENOME[3599]} N ${genotype}`]);
    const options = { bed, vcf, paired, readLength: 50, fragmentMean: 200, spread: "even" };
    const even = depthsOf(await simulate(FASTA, { ...options, coverage: 2000 }));
    for (
      const span of [[3000, 3010], [4090, 4100], [3000, 4100], [4200, 4201], [5000, 5020], [
        19_900,
        20_000,
      ]]
    ) {
      assert.ok(
        Math.abs(meanDepth(even, ...span) / 2000 - 1) < 0.03,
        `${span}: ${meanDepth(even, ...span)}`,
      );
    }
    assert.equal(meanDepth(even, 6000, 19_000), 0);
    const own = depthsOf(await simulate(FASTA, { ...options, depthColumn: 5 }));
    assert.ok(
      Math.abs(meanDepth(own, 5000, 5020) / 600 - 1) < 0.05 &&
        Math.abs(meanDepth(own, 3000, 4100) / 300 - 1) < 0.03,
    );
  }
  const reads = await simulate(
    fastaOf({
      gap: `${GENOME.slice(0, 900)}${"N".repeat(5000)}`,
      tiny: "ACGT",
      short: GENOME.slice(0, 200),
    }),
    { coverage: 300, spread: "even" },
  );
  assert.equal(reads.filter(({ contig }) => contig === "short").length, 400);
  assert.ok(reads.every(({ position }) => position < 900));
});

Deno.test("threads and shards change no read, and the seed does", async () => {
  const options = { coverage: 150 };
  const lines = async (more) =>
    (await simulate(FASTA, { ...options, ...more })).map((r) => r.name + r.sequence + r.qualities);
  const whole = await lines();
  const shards = await Promise.all([1, 2, 3].map((index) => lines({ shard: { index, count: 3 } })));
  assert.deepEqual(await lines({ threads: 3 }), whole);
  assert.deepEqual(shards.flat(), whole);
  assert.ok(shards.every((shard) => shard.length > 0));
  assert.notDeepEqual(await lines({ seed: 2 }), whole);
});

Deno.test("errors come as often as the qualities say, and fragments are as long as asked", async () => {
  const reads = await simulate(FASTA, { count: 10_000, fragmentMean: 500, fragmentSd: 40 });
  let expected = 0;
  let errors = 0;
  for (const read of reads) {
    const truth = read.isReverse ? complement(corrected(read)) : corrected(read);
    for (const i of range(150)) {
      expected += 10 ** ((33 - read.qualities.charCodeAt(i)) / 10);
      if (read.sequence[i] !== truth[i]) errors++;
    }
  }
  assert.ok(Math.abs(errors / expected - 1) < 0.04 && errors > 3000, `${errors}, ${expected}`);
  const lengths = range(10_000).map((i) =>
    Math.abs(reads[2 * i].position - reads[2 * i + 1].position) + 150
  );
  const mean = lengths.reduce((a, b) => a + b) / 1e4;
  const sd = Math.sqrt(lengths.reduce((sum, x) => sum + (x - mean) ** 2, 0) / 1e4);
  assert.ok(Math.abs(mean - 500) < 2 && Math.abs(sd - 40) < 2, `${mean}, ${sd}`);
});

Deno.test("a model keeps each mate's streaks and the fragment lengths, and a file of version 1 opens", async () => {
  const record = (flags, scores) =>
    `r\t${flags}\tc\t1\t60\t20M\t=\t1\t${flags & 16 ? -77 : 77}\t${"A".repeat(20)}\t${scores}\n`;
  const sam = record(99, "I".repeat(20)) + record(99, "#".repeat(20)) +
    record(147, "5".repeat(19) + "?");
  const reads = await simulate(FASTA, { count: 50, model: await learnReadModel(bytes(sam)) });
  assert.deepEqual(
    new Set(reads.filter((r) => r.mate === 1).map((r) => r.qualities)),
    new Set(["I".repeat(20), "#".repeat(20)]),
  );
  assert.deepEqual([reads[1].qualities, Math.abs(reads[0].position - reads[1].position)], [
    `?${"5".repeat(19)}`,
    57,
  ]);
  const file =
    '{"format":"coppice-read-model","version":1,"qualities":[[[[],[],[],[],[[30,2]]]]],"fragments":[[9,1]]}';
  assert.equal(
    (await simulate(FASTA, { count: 1, readLength: 3, model: bytes(file) }))[1].qualities,
    "???",
  );
  await assert.rejects(
    simulate(FASTA, { model: bytes(file.replace(":1,", ":3,")) }),
    /of version 3/,
  );
  await assert.rejects(simulate(FASTA, { model: bytes(file.replace("30", "300")) }), /damaged/);
});

Deno.test("each mismatch between the files is named", async () => {
  const wrong = GENOME[9] === "A" ? "C" : "A";
  for (
    const [options, message] of [
      [
        { vcf: vcfOf(["1 10 A T 1"]) },
        /has records on "1", but .* It has "chr1": the contigs are named in different ways/,
      ],
      [
        { bed: bytes("1\t0\t10\n") },
        /line 1: .* has no contig "1". It has "chr1": the contigs are named/,
      ],
      [
        { vcf: vcfOf([`chr1 10 ${wrong} T 1`]) },
        /line 3: REF is "." but .* has "." at chr1:10. Is this the right assembly/,
      ],
      [{ vcf: vcfOf([], ["a", "b"]), sample: "c" }, /there is no sample "c"; there are "a", "b"/],
      [{ vcf: vcfOf([], ["a", "b"]) }, /choose a sample; there are "a", "b"/],
      [{ vcf: vcfOf(["chr1 10 N T 0/2"]) }, /line 3: the genotype "0\/2" .* ALT has 1/],
      [
        { vcf: vcfOf(["chr1 10 N T 0"], ["a", "b"]), sample: "b" },
        /line 3: the record has only 1 samples/,
      ],
      [
        { bed: bytes("chr1\t0\t20001\n") },
        /line 1: the region ends at 20001, past the end of "chr1", which has 20000/,
      ],
      [{ bed: bytes("chr1\t9\t1\n") }, /the end, 1, is before the start/],
      [{ bed: bytes("chr1\t1\t9\tx\n"), depthColumn: 4 }, /column 4 is "x", which is not a depth/],
      [{ bed: vcfOf([]) }, /this is a VCF; a BED file is needed/],
      [{ circular: ["M"] }, /has no contig "M"/],
      [{ ploidy: { X: 1 } }, /has no contig "X"/],
      [{ mix: [{ sample: "a", share: 0.7 }, { sample: "b", share: 0.7 }] }, /more than 1/],
      [{ amplicons: bytes("chr1 1 20 a_LEFT") }, /line 1: the primer "a_LEFT" has no partner/],
      [{ vcf: vcfOf([snp(9, "0/1", "AF=3")]), alleleFractions: "AF" }, /line 3: AF is "3"/],
      [{ signal: AbortSignal.abort() }, /aborted/],
    ]
  ) await assert.rejects(simulate(FASTA, options), { message });
});
