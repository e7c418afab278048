import assert from "node:assert/strict";
import { TrailingStart } from "../../../../core/blocks/fuse/trailing_start.ts";
import { Cohort } from "../../../../core/blocks/input/cohort.ts";
import { resolveFuseRule } from "../../../../core/blocks/options.ts";
import { blockStats, fuseBlocks, fuseToVcf, readBlocks } from "../../../../mod.ts";
import {
  checkFused,
  essence,
  parseGvcf,
  parseLine,
  skipsPerBase,
} from "../../../reference/blocks.ts";
import { CONTIGS, FASTA, header, randomFuseOptions, randomGvcf } from "../../../support/gvcfs.ts";
import { bytes, checkSeeds, drain, pick, range, text } from "../../../support/properties.ts";

const fused = async (sources, options = {}) =>
  text(await drain(fuseToVcf(sources, { threads: 1, ...options })));
const body = (vcf) => vcf.slice(vcf.indexOf("#CHROM"));
const calls = (records) => records.filter((record) => !record.isBlock);
const cohortOf = (random, size) => range(size).map((i) => randomGvcf(random, `s${i}`));
const lines = (...rows) =>
  bytes(header("s") + rows.map((row) => `${row.replaceAll(" ", "\t")}\n`).join(""));

Deno.test("fusing keeps what each base says, leaves nothing to fuse, and passes calls on unchanged", () =>
  checkSeeds(400, async (random) => {
    const gvcf = randomGvcf(random, "s");
    const options = randomFuseOptions(random);
    const vcf = await fused(bytes(gvcf), options);
    const input = parseGvcf(gvcf);
    const output = parseGvcf(vcf);
    checkFused(input, output, options);
    assert.deepEqual(calls(output).map((call) => call.line), calls(input).map((call) => call.line));
    for (const { contig, start, ref } of output) assert.equal(ref[0], CONTIGS[contig][start - 1]);
    assert.equal(await fused(bytes(vcf), options), vcf);
    // The fast path takes no line that ends in CRLF.
    assert.equal(await fused(bytes(gvcf.replaceAll("\n", "\r\n")), options), vcf);
    assert.equal(await fused(bytes(gvcf), { ...options, maxMemory: 2000 }), vcf);
  }));

Deno.test("a sparse VCF gives back each sample's blocks and whole calls, at any memory", () =>
  checkSeeds(40, async (random) => {
    const gvcfs = cohortOf(random, 2 + random.below(7));
    const options = { ...randomFuseOptions(random), form: pick(random, ["vcf4.5", "hail"]) };
    const vcf = await fused(gvcfs.map(bytes), options);
    const back = await Array.fromAsync(readBlocks(bytes(vcf)));
    gvcfs.forEach((gvcf, i) => {
      const input = parseGvcf(gvcf);
      const output = back.filter(({ sample }) => sample === `s${i}`).map(({ line }) =>
        parseLine(line)
      );
      checkFused(input, output, options);
      assert.deepEqual(calls(output).map(essence), calls(input).map(essence));
    });
    const blockLoci = body(vcf).split("\n").filter((line) => line.includes(":LEN")).map((line) =>
      line.split("\t", 2).join()
    );
    assert.equal(new Set(blockLoci).size, blockLoci.length);
    assert.equal(await fused(gvcfs.map(bytes), { ...options, maxMemory: 3000 }), vcf);
    assert.equal(await fused(gvcfs.map(bytes), { ...options, maxOpenFiles: 3 }), vcf);
  }));

Deno.test("a sparse VCF fuses again to the same bytes through every level of overflow", async () => {
  const spilled = { ordered: 0, unordered: 0 };
  await checkSeeds(10, async (random) => {
    const sparse = bytes(await fused(cohortOf(random, 25).map(bytes), { bands: range(40) }));
    const options = randomFuseOptions(random);
    const vcf = await fused(sparse, options);
    const maxMemory = pick(random, [1, 8000, 40_000]);
    assert.equal(await fused(sparse, { ...options, maxMemory }), vcf);
    const [before, after] = await Promise.all(
      [sparse, bytes(vcf)].map((file) => Array.fromAsync(readBlocks(file))),
    );
    const of = (records, i) =>
      records.filter(({ sample }) => sample === `s${i}`).map(({ line }) => parseLine(line));
    for (const i of range(25)) checkFused(of(before, i), of(after, i), options);
    using cohort = await Cohort.open(sparse, { ...options, maxMemory }, resolveFuseRule(options));
    await Array.fromAsync(cohort.entries());
    spilled.ordered += cohort.counts.spilledInOrder;
    spilled.unordered += cohort.counts.spilledUnordered;
  });
  assert.ok(spilled.ordered > 1000 && spilled.unordered > 100, JSON.stringify(spilled));
});

Deno.test("each field merges by its rule, and the header follows", async () => {
  const gvcf = lines(
    "a 1 x A <*> 7 . END=3;MIN_DP=9;Z GT:DP:GQ:MIN_DP:PL:SPL:ICNT:SQ:X:Y 0/0:10:25:8:0,25,300:0,9:5,1:2.5:k:1",
    "a 4 . C <*> 5 . END=4;MIN_DP=6 GT:DP:GQ:MIN_DP:PL:SPL:ICNT:SQ:X:Y 0/0:21:22:20:0,30,200:1,4:2,3:10:k:2",
  );
  const vcf = await fused(gvcf, { bands: [20] });
  assert.equal(
    parseGvcf(vcf)[0].line.replaceAll("\t", " "),
    "a 1 . A <*> 5 . END=4 GT:DP:GQ:MIN_DP:PL:SPL:ICNT:SQ:X:Y 0/0:12:22:8:0,25,200:0,4:5,3:2.5:k:.",
  );
  assert.deepEqual(vcf.match(/##GVCFBlock[^=]*/g), ["##GVCFBlock0-20", "##GVCFBlock20-2147483647"]);
  assert.match(vcf, /##INFO=<ID=END,/);
  const [floored] = await Array.fromAsync(fuseBlocks(gvcf, { bands: [20], floor: true }));
  assert.deepEqual([floored.fields.GQ, floored.fields.DP, floored.fields.PL], [
    "20",
    "8",
    undefined,
  ]);
  const bcftools = lines(
    "a 1 . A <*> . . END=3;MIN_DP=9 PL:DP 0,9,9:9",
    "a 4 . A <*> . . MIN_DP=6 PL:DP 0,6,60:6",
  );
  assert.match(await fused(bcftools, { bands: [] }), /END=4;MIN_DP=6\tPL:DP\t0,6,9:6\n$/);
});

Deno.test("a region has the records that overlap it", () =>
  checkSeeds(60, async (random) => {
    const gvcf = randomGvcf(random, "s");
    const contig = pick(random, Object.keys(CONTIGS));
    const start = 1 + random.below(90);
    const end = start + random.below(50);
    const found = await Array.fromAsync(
      readBlocks(bytes(gvcf), { region: `${contig}:${start}-${end}` }),
    );
    const expected = parseGvcf(gvcf).filter((r) =>
      r.contig === contig && r.start <= end && r.end >= start
    );
    assert.deepEqual(found.map((r) => r.line), expected.map((r) => r.line));
  }));

Deno.test("statistics are the model's, now and after fusing", () =>
  checkSeeds(25, async (random) => {
    const sources = cohortOf(random, 1 + random.below(4)).map(bytes);
    const options = { ...randomFuseOptions(random), fuse: random.next() < 0.5 };
    const blocks =
      (await Array.fromAsync((options.fuse ? fuseBlocks : readBlocks)(sources, options))).filter((
        r,
      ) => r.kind === "block");
    const spread = (values) => {
      const at = (percent) =>
        values.toSorted((a, b) => a - b)[Math.ceil(percent * values.length / 100) - 1] ?? 0;
      return {
        mean: values.reduce((a, b) => a + b, 0) / (values.length || 1),
        median: at(50),
        p99: at(99),
        max: at(100),
      };
    };
    const stats = await blockStats(sources, { ...options, reference: undefined });
    assert.equal(stats.blocks, blocks.length);
    assert.deepEqual(stats.length, spread(blocks.map(({ start, end }) => end - start + 1)));
    assert.deepEqual(stats.skipped, spread(skipsPerBase(blocks)));
  }));

Deno.test("the scan and the tournament find the same trailing start", () =>
  checkSeeds(30, (random) => {
    const samples = 1 + random.below(300);
    const all = ["scan", "tree", undefined].map((method) => new TrailingStart(samples, method));
    for (const step of range(600)) {
      for (const _ of range(step % 300 < 150 ? 1 : 60)) {
        const sample = random.below(samples);
        const start = random.next() < 0.2 ? Infinity : random.below(1000);
        for (const trailing of all) trailing.set(sample, start);
      }
      for (const trailing of all) {
        assert.equal(trailing.starts[trailing.first()], Math.min(...trailing.starts));
      }
    }
  }));

Deno.test("bad gVCFs are refused by file and line", async () => {
  const block = (contig, start, end) =>
    `${contig} ${start} . A <*> . . END=${end} GT:GQ:PL 0/0:9:0,9,99`;
  const other = (...contigs) => bytes(header("t", contigs));
  for (
    const [sources, message, options] of [
      [lines(block("a", 5, 6), block("a", 1, 2)), /gVCF 1 line 17: position 1 comes after 5/],
      [lines(block("a", 1, 2), block("b", 1, 2), block("a", 5, 6)), /line 18: "a" comes again/],
      [
        lines(block("a", 1, 5), block("a", 5, 6)),
        /line 17: a block of "s" starts at 5, but the one in line 16 runs to 5/,
        { strict: true },
      ],
      [lines(block("a", 5, 4)), /line 16: END is 4, which is before POS/],
      [lines(block("a", 5, "x")), /line 16: INFO has "END=x"/],
      [lines(block("a", 1, 2).replace(":9:", ":high:")), /line 16: the sample has "high"/],
      [lines(`${block("a", 1, 2)} 0/0`), /line 16: the record has more columns/],
      [lines("a 1 . A C . . . GT 0/1 0/0"), /line 16: the record has more columns/],
      [lines("a 1 . A C . . . GT 0/1:9"), /line 16: a sample has more fields/],
      [[lines(block("a", 1, 2).replace(" A ", "  ")), other("b", "a")], /line 16: REF is empty/],
      [lines(block("a", 1, 2).replace("<*>", "")), /line 16: ALT is empty/],
      ...[3, 4, 9, 22].map((
        cut,
      ) => [lines(block("a", 1, 2)).slice(0, -1 - cut), /line 16: .*truncated/]),
      [bytes(text(lines(block("a", 1, 2))) + header("s")), /line 31: a second header/],
      [[lines(), bytes(header("t\ts"))], /gVCF 2 line 15: the sample "s" is also in gVCF 1/],
      [
        [lines(block("a", 1, 5)), lines(block("a", 5, 6))],
        /gVCF 2 line 16: the sample "s" is also in gVCF 1/,
      ],
      [
        [lines(), other("a", "b")],
        /gVCF 2 line 4: "b" comes after "a" here, but before it in gVCF 1/,
      ],
      [
        [lines(block("a", 1, 2), block("b", 1, 2)), other("b")],
        /gVCF 1 line 17: "b" comes after "a" here/,
      ],
      [[lines(block("z", 1, 2)), other("b")], /line 16: no header has a "##contig" line for "z"/],
      [
        [other("a,length=5"), bytes(header("u", ["a,length=6"]))],
        /gVCF 2 line 3: "a" has 6 bases here, but 5/,
      ],
      [
        [lines(block("a", 1, 2)), bytes(`${header("t")}a\t1\t.\tC\t.\t.\t.\t.\tGT\t0\n`)],
        /at a:1, REF is "A" in "s" but "C" in "t"/,
      ],
      [lines(block("a", 1, 2)), /has no SQ to band by/, { bands: [5], bandBy: "SQ" }],
      [lines(block("a", 1, 500)), /line 16: .* Is this the right assembly/, {
        maxLength: 9,
        reference: FASTA,
      }],
      [lines(), /no contig "chrA". It has "a": the contigs are named in different ways/, {
        region: "chrA:1",
      }],
      [FASTA, /this is a FASTA file; a VCF is needed/],
    ]
  ) await assert.rejects(fused(sources, options), { name: "InputError", message });
  assert.equal(
    await fused(bytes(header("s") + header("s").split("\n").at(-2))),
    await fused(lines()),
  );
  assert.match(await fused(lines(block("a", 1, 2)).slice(0, -1)), /0,9,99\n$/);
  assert.match(
    await fused([lines("a 1 . A C . . . DP:GT 7"), other("b", "a")]),
    /\tGT:LAA:DP\t\.:1:7\t\.\n$/,
  );
  await assert.rejects(fused(lines(), { signal: AbortSignal.abort() }), { name: "AbortError" });
});

Deno.test("files without contig lines merge in an order that fits them all", async () => {
  const file = (sample, contigs) =>
    bytes(
      header(sample, []) + [...contigs].map((c) => `${c}\t1\t.\tA\t.\t.\t.\t.\tGT\t0\n`).join(""),
    );
  const vcf = await fused([file("s", "xz"), file("t", "xy"), file("u", "yz")]);
  assert.deepEqual(body(vcf).match(/^\w/gm), ["x", "y", "z"]);
});
