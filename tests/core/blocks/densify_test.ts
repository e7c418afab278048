import assert from "node:assert/strict";
import { writeCoverage } from "../../../core/blocks/block_coverage.ts";
import { fuseBlocks } from "../../../core/blocks/read_blocks.ts";
import { fuseToVcf, writeBlocks } from "../../../core/blocks/write_blocks.ts";
import { parseGvcf, parseLine } from "../../reference/blocks.ts";
import { checkCoverage, checkDense, densified, rowsOf } from "../../support/cohorts.ts";
import { scratch } from "../../support/environment.ts";
import { CONTIGS, header, randomGvcf } from "../../support/gvcfs.ts";
import { bytes, checkSeeds, drain, pick, range, text } from "../../support/properties.ts";

const cohortOf = (random) => range(1 + random.below(6)).map((i) => randomGvcf(random, `s${i}`));
const gvcf = (sample, ...rows) =>
  bytes(
    header(sample, ["a,length=900", "b,length=100"]) +
      rows.map((row) => `${row.replaceAll(" ", "\t")}\n`).join(""),
  );
const body = (vcf) =>
  rowsOf(vcf).map((row) => [...row.slice(0, 5), row[7], ...row.slice(9)].join(" "));

Deno.test("each sample has its call, its deletion or its block, from gVCFs and from their cohort alike", async () => {
  let compared = 0;
  await checkSeeds(60, async (random) => {
    const gvcfs = cohortOf(random);
    const options = { minGq: pick(random, [undefined, 15]) };
    compared += checkDense(
      await densified(gvcfs.map(bytes), options),
      gvcfs.map(parseGvcf),
      options,
    );

    const form = pick(random, ["vcf4.5", "hail"]);
    const sparse = await drain(fuseToVcf(gvcfs.map(bytes), { form, threads: 1 }));
    const records = await Array.fromAsync(fuseBlocks(gvcfs.map(bytes)));
    const fused = gvcfs.map((_, i) =>
      records.filter(({ sample }) => sample === `s${i}`).map(({ line }) => parseLine(line))
    );
    checkDense(await densified(sparse, options), fused, options);
  });
  assert.ok(compared > 2000, `${compared}`);
});

Deno.test("regions and shards give the whole run's rows", () =>
  checkSeeds(20, async (random) => {
    using folder = scratch();
    const gvcfs = cohortOf(random).map((own) =>
      own.replace(/<ID=(b|a|c:1)>/g, (_, id) => `<ID=${id},length=${CONTIGS[id].length}>`)
    );
    const cohort = folder.path(pick(random, ["c.vcf", "c.vcf.gz"]));
    await writeBlocks(gvcfs.map(bytes), cohort, { threads: 1 });
    const whole = rowsOf(await densified(cohort));
    const count = 1 + random.below(7);
    const shards = await Array.fromAsync(range(count), (i) =>
      densified(cohort, { shard: { index: i + 1, count } }));
    assert.deepEqual(shards.flatMap(rowsOf), whole);
    const inRegions = await densified(cohort, {
      regions: ["a:150-170", "b:20-90"],
      bed: bytes("b\t59\t200\n"),
    });
    const isIn = ([contig, at]) =>
      contig === "a" ? at >= 150 && at <= 170 : contig === "b" && at >= 20 && at <= 200;
    assert.deepEqual(rowsOf(inRegions), whole.filter(isIn));
  }));

Deno.test("alleles are unified with their depths and likelihoods, and a second call gets a row", async () => {
  const sources = [
    gvcf(
      "s",
      "a 5 . ACG A,<NON_REF> . . . GT:AD:GQ:PL 0|1:4,5,0:30:30,0,40,50,60,70",
      "a 6 . C <NON_REF> . . END=20 GT:GQ:DP 0/0:9:3",
    ),
    gvcf(
      "t",
      "a 5 . A T . Low . GT:AD:GQ:PL 1/1:0,8:20:90,20,0",
      "a 7 . G C . . . GT 0/1",
      "a 7 . G GT . . . GT 0/1",
    ),
    gvcf(
      "u",
      "a 1 . A <*> . . END=6 GQ:DP:MIN_DP 40:12:10",
      "a 7 . G GT . . . GT 1/1",
      "a 9 . A <DEL> . . END=800 GT 1",
    ),
  ];
  assert.deepEqual(body(await densified(sources)), [
    "a 5 . ACG A,TCG AC=1,2;AN=6 0|1:30:.:.:4,5,.:30,0,40,50,60,70 2/2:20:.:Low:0,.,8:90,.,.,20,.,0 0/0:40:10",
    "a 7 . G C,* AC=1,1;AN=4 0|2:30:. 0/1:.:. ./.:.:.",
    "a 7 . G GT,* AC=3,1;AN=6 0|2:30:. 0/1:.:. 1/1:.:.",
    "a 9 . A <DEL> END=800;AC=1;AN=3 0/0:9:3 ./. 1:.:.",
  ]);
});

Deno.test("given sites get rows whether or not a sample varies there", async () => {
  const source = gvcf(
    "s",
    "b 1 . A <*> . . END=9 GT:GQ:DP 0/0:30:7",
    "b 10 . C G . . . GT 0/1",
    "b 20 . C T . . . GT 0/1",
  );
  const sites = bytes(
    text(
      gvcf(
        "x",
        "a 3 . T C . . . GT 0",
        "b 4 rs1 G A . . . GT 0",
        "b 10 . C A . . . GT 0",
        "b 10 . CT C . . . GT 0",
      ),
    ),
  );
  assert.deepEqual(body(await densified(source, { sites })), [
    "a 3 . T C AC=0;AN=0 ./.",
    "b 4 rs1 G A AC=0;AN=2 0/0:30:7",
    "b 10 . CT AT,C,GT AC=0,0,1;AN=2 0/3:.:.",
  ]);
  const bed = { sites: bytes("b\t8\t11\n"), reference: bytes(">b\nAAAAAAAATCG\n") };
  assert.deepEqual(body(await densified(source, bed)), [
    "b 9 . T . AN=2 0/0:30:7",
    "b 10 . C G AC=1;AN=2 0/1:.:.",
    "b 11 . G . AN=0 ./.",
  ]);
  await assert.rejects(
    densified(source, { sites: bytes("chrb\t1\t2\n") }),
    /no contig "chrb". It has "b"/,
  );
});

Deno.test("callable regions and each target's counts are the model's", async () => {
  let callable = 0;
  await checkSeeds(40, async (random) => {
    const gvcfs = cohortOf(random);
    const targets = range(5).map(() => [pick(random, Object.keys(CONTIGS)), random.below(90)])
      .map(([contig, start]) => [contig, start, start + random.below(120)]);
    const options = {
      minGq: pick(random, [undefined, 10]),
      minDp: pick(random, [undefined, 8]),
      minShare: pick(random, [0.01, 0.5, 1]),
    };
    callable += await checkCoverage(gvcfs.map(bytes), gvcfs.map(parseGvcf), targets, options);
  });
  assert.ok(callable > 1000);
  const sources = [
    gvcf("s", "b 3 . A <*> . . END=9 GT 0/0"),
    gvcf("t", "a 1 . A <*> . Low END=20 GT 0/0"),
  ];
  const basesFor = async (options) => (await writeCoverage(sources, {}, options)).callableBases;
  assert.deepEqual([
    await basesFor(),
    await basesFor({ samples: ["t"] }),
    await basesFor({ minShare: 0.5, passOnly: true }),
  ], [0, 20, 7]);
});
