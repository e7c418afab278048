import assert from "node:assert/strict";
import { gunzipSync } from "node:zlib";
import { randomBases } from "../../../bench/generate_gvcf.ts";
import { concatenate } from "../../../core/runtime/io/chunks.ts";
import { coppice, ROOT, scratch, summary } from "../../support/environment.ts";
import { fastaOf, vcfOf } from "../../support/genomes.ts";
import { text } from "../../support/properties.ts";

const SAMPLE = ["-r", `${ROOT}examples/reference.fa`, "-v", `${ROOT}examples/sample1.g.vcf`];

Deno.test("reads simulates, learns and evaluates", async () => {
  using folder = scratch();
  const [r1, r2, bam, vcf, model, report] = [
    "1.fq.gz",
    "2.fq",
    "<t>.bam",
    "t.vcf",
    "m.json",
    "r.html",
  ].map(folder.path);
  const made = await summary(
    "reads",
    "simulate",
    ...SAMPLE,
    "-1",
    r1,
    "-2",
    r2,
    "--bam",
    bam,
    "--truth-vcf",
    vcf,
  );
  assert.equal(made.reads, 1200);
  assert.deepEqual(folder.list(), ["1.fq.gz", "2.fq", "<t>.bam", "<t>.bam.bai", "t.vcf"]);
  const names = (fastq) => fastq.split("\n").filter((_, i) => i % 4 === 0);
  assert.deepEqual(
    names(text(gunzipSync(await Deno.readFile(r1)))),
    names(await Deno.readTextFile(r2)),
  );
  assert.equal(
    (await Deno.readTextFile(vcf)).match(/\t[01]\|[01]\n/g).length,
    made.variants.applied,
  );
  assert.equal((await summary("reads", "model", r1, r2, "-o", model)).reads, 1200);
  assert.ok(Math.abs((await summary("reads", "model", bam, "-o", model)).meanFragment - 400) < 10);
  assert.match(
    (await coppice("reads", "evaluate", bam, "--report", report)).stdout,
    /\nall +1,200 +0 +0 +100.00%\n/,
  );
  assert.match(await Deno.readTextFile(report), /&#60;t&#62;\.bam/);
  assert.equal((await coppice("reads", "simulate", ...SAMPLE, "-1", r1)).code, 2);
});

Deno.test("shards joined in order are the whole file, compressed too", async () => {
  using folder = scratch();
  const simulate = async (...flags) => {
    await summary(
      "reads",
      "simulate",
      ...SAMPLE,
      "-c",
      "500",
      "-o",
      folder.path("a.fq.gz"),
      ...flags,
    );
    return await Deno.readFile(folder.path("a.fq.gz"));
  };
  assert.deepEqual(
    concatenate([await simulate("--shard", "1/2"), await simulate("--shard", "2/2")]),
    await simulate(),
  );
});

Deno.test("a name too long for SAM is shortened, and kept whole beside the reads", async () => {
  using folder = scratch();
  const bases = randomBases(400, 1);
  const rows = Array.from({ length: 130 }, (_, i) => `c ${3 * i + 1} ${bases[3 * i]} N 1`);
  const sam = folder.path("t.sam");
  const made = await summary(
    "reads",
    "simulate",
    "-r",
    folder.write("r", fastaOf({ c: bases })),
    "-v",
    folder.write("v", vcfOf(rows)),
    "-n",
    "5",
    "--bam",
    sam,
  );
  assert.equal(made.cutNames, 5);
  assert.equal((await summary("reads", "evaluate", sam)).correct, 10);
  assert.match(await Deno.readTextFile(`${sam}.long-names.txt`), /^(?:@\w\|.{240,}\*\n){5}$/);
  assert.equal(
    (await summary("reads", "evaluate", sam, "--long-names", `${sam}.long-names.txt`)).correct,
    10,
  );
});

Deno.test("the flags for samples, ploidy and read groups reach the output, and files are compared", async () => {
  using folder = scratch();
  const [sam, report] = ["t.sam", "r.html"].map(folder.path);
  const mix = ["--mix", `sample2=0.25:${ROOT}examples/sample2.g.vcf`, "--ploidy", "chr1:1-500=0"];
  const group = ["--read-group", "@RG\\tID:run 1\\tPL:ONT", "--read-group", "LB:b"];
  const { stderr } = await coppice("reads", "simulate", ...SAMPLE, ...mix, ...group, "--bam", sam);
  assert.match(stderr, /copies +sample2, 25% of the depth: 2, but 0 of chr1:1-500\n/);
  assert.match(Deno.readTextFileSync(sam), /\n@RG\tID:run 1\tSM:sample1\tLB:b\tPL:ONT\tPU:run 1\n/);
  const { files } = await summary("reads", "evaluate", sam, sam, "--report", report);
  assert.deepEqual(files.map(({ reads, correct }) => correct / reads), [1, 1]);
  assert.equal(Deno.readTextFileSync(report).match(/<g stroke/g).length, 2);
  for (
    const flags of [["--mix", "a"], ["--ploidy", "X"], ["--read-group", "ID:a\nb"], [
      "--adapters",
      "Z",
    ]]
  ) {
    assert.equal((await coppice("reads", "simulate", ...SAMPLE, ...flags, "--bam", sam)).code, 2);
  }
});
