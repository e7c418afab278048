// The files that callers really write, and the forms that other tools read.
import assert from "node:assert/strict";
import { generateGvcf, randomBases } from "../../../bench/generate_gvcf.ts";
import { OWN_BANDS } from "../../../core/blocks/fuse/fields.ts";
import { workersFor } from "../../../core/blocks/input/merge_on_threads.ts";
import { queryBlocks } from "../../../core/blocks/query_blocks.ts";
import { fuseBlocks, readBlocks } from "../../../core/blocks/read_blocks.ts";
import { fuseToVcf, writeBlocks } from "../../../core/blocks/write_blocks.ts";
import { parseGvcf, parseLine } from "../../reference/blocks.ts";
import { rowsOf } from "../../support/cohorts.ts";
import { scratch } from "../../support/environment.ts";
import { CONTIGS, FASTA, header, randomGvcf } from "../../support/gvcfs.ts";
import { bytes, checkSeeds, drain, pick, range, text } from "../../support/properties.ts";

const tabbed = (rows) => rows.map((row) => `${row.replaceAll(" ", "\t")}\n`).join("");
const gvcf = (sample, ...rows) => bytes(header(sample) + tabbed(rows));
async function fused(sources, options = {}) {
  const warnings = [];
  const vcf = text(
    await drain(fuseToVcf(sources, {
      threads: 1,
      onWarn: ({ kind }) => warnings.push(kind),
      ...options,
    })),
  );
  return { vcf, warnings, rows: rowsOf(vcf).map((row) => row.join(" ")) };
}
const extents = ({ vcf }) => parseGvcf(vcf).map(({ start, end }) => `${start}-${end}`);
const blocksOf = (format, ...values) =>
  gvcf("s", ...values.map((value, i) => `a ${i + 1} . A <*> . . END=${i + 1} ${format} ${value}`));

Deno.test("by default a poor base lowers no good one, whatever says how sure a block is", async () => {
  for (
    const source of [
      blocksOf("GT:GQ", "0/0:45", "0/0:99", "0/0:0", "0/0:50"),
      blocksOf("PL:DP", "0,9,9:12", "0,9,9:15", "0,3,9:1", "0,9,9:12"),
    ]
  ) {
    assert.deepEqual(extents(await fused(source)), ["1-2", "3-3", "4-4"]);
    assert.deepEqual(extents(await fused(source, { bands: [] })), ["1-4"]);
  }
  const somatic = blocksOf("GT:DP:TLOD", "0/0:900:-2.9e+00", "0/0:900:-2.1", "0/0:900:4.5");
  for (const options of [{}, { bands: [20] }]) {
    assert.deepEqual(
      parseGvcf((await fused(somatic, options)).vcf).map(({ fields }) => fields.TLOD),
      ["-2.1", "4.5"],
    );
  }
  assert.deepEqual((await writeBlocks(somatic, new WritableStream())).bands, {
    TLOD: OWN_BANDS.TLOD,
  });
  assert.deepEqual(
    (await fused(blocksOf("GT:GQ:XQ", "0/0:1:5", "0/0:1:6"), { floor: true })).warnings,
    ["fieldsLost", "floored"],
  );
});

Deno.test("all-sites output keeps its records for indels, and Octopus's bare star is a block", async () => {
  const allSites = gvcf(
    "s",
    ...[
      "a 1 . A . 60 . DP=9;MQ=60 GT 0/0",
      "a 2 . C . 75 . DP=8 GT 0/0",
      "a 2 . CAA . 5 . INDEL;DP=8 GT 0/0",
    ],
    ...["a 3 . A . 90 . DP=11 GT 0/0", "a 4 . A . 3 . DP=1 GT 0/0"],
  );
  const { rows, warnings } = await fused(allSites);
  assert.deepEqual(rows, [
    "a 1 . A . 60 . END=3;DP=8 GT 0/0",
    "a 2 . CAA . 5 . INDEL;DP=8 GT 0/0",
    "a 4 . A . 3 . DP=1 GT 0/0",
  ]);
  assert.deepEqual(warnings, []);
  const octopus = gvcf(
    "s",
    "a 1 . A * 30 PASS END=50 GT:GQ 0|0:45",
    "a 51 . A * 30 PASS END=90 GT:GQ 0|0:55",
    "a 91 . A * . . . GT 0|0",
  );
  assert.deepEqual(extents(await fused(octopus)), ["1-90", "91-91"]);
});

Deno.test("where blocks overlap, each base gets the lowest quality that covers it", () =>
  checkSeeds(300, async (random) => {
    const samples = range(1 + random.below(2)).map(() =>
      range(12).map(() => ({
        start: 1 + random.below(60),
        length: random.below(pick(random, [3, 30])),
        quality: 10 * random.below(5),
      }))
        .sort((a, b) => a.start - b.start)
    );
    const line = ({ start, length, quality }) =>
      `a ${start} . ${CONTIGS.a[start - 1]} <*> . . END=${start + length} GT:GQ 0/0:${quality}`;
    // Lines after the overlaps let the fast path run.
    const padding = range(9).map((i) => line({ start: 150 + 2 * i, length: 0, quality: 0 }));
    const sources = samples.map((blocks, i) => gvcf(`s${i}`, ...blocks.map(line), ...padding));
    const options = {
      bands: [10, 20, 30, 40],
      ...pick(random, [{}, { reference: FASTA }, { reference: FASTA, maxLength: 4 }]),
    };
    for (const stream of [fuseBlocks(sources, options), readBlocks(sources)]) {
      const records = await Array.fromAsync(stream);
      assert.ok(records.every((record, i) => i === 0 || record.start >= records[i - 1].start));
      samples.forEach((blocks, i) => {
        for (const at of range(100)) {
          const qualities = blocks.filter(({ start, length }) =>
            start <= at && at <= start + length
          ).map(({ quality }) => quality);
          const found = records.filter(({ sample, start, end }) =>
            sample === `s${i}` && start <= at && at <= end
          );
          assert.deepEqual(
            found.map(({ fields }) => +fields.GQ),
            qualities.length > 0 ? [Math.min(...qualities)] : [],
          );
        }
      });
      for (const { ref, start } of records) assert.ok(ref === "N" || ref === CONTIGS.a[start - 1]);
    }
    const { vcf } = await fused(sources, { ...options, reference: FASTA });
    assert.ok(rowsOf(vcf).every((row) => row[3] !== "N"));
  }));

Deno.test("a sample's files give what their records would in one, in any order", () =>
  checkSeeds(30, async (random) => {
    const whole = randomGvcf(random, "s").split("\n").filter((line) =>
      /^[^#]/.test(line) && parseLine(line).isBlock
    );
    const parts = [[], [], []];
    let part = 0;
    for (const line of whole) {
      if (random.next() < 0.1) part = random.below(3);
      parts[part].push(line);
    }
    const other = bytes(randomGvcf(random, "t"));
    const [first, ...rest] = parts.map((lines) => gvcf("s", ...lines));
    assert.equal(
      (await fused([first, other, ...rest])).vcf,
      (await fused([gvcf("s", ...whole), other])).vcf,
    );
  }));

Deno.test("a sparse VCF follows version 4.5 on LAA, LEN and END", async () => {
  const sources = [
    gvcf("s", "a 1 . A . . . END=9 GT:AD:PL 0/0:7:0", "a 10 . A <DEL> . . END=90 GT 0/1"),
    gvcf("t", "a 1 . A <*> . . END=5 GQ 50", "a 10 . A <DUP> . . . GT 0/1"),
  ];
  const { rows, vcf } = await fused(sources);
  assert.deepEqual(rows, [
    "a 1 . A <*> . . END=9 GT:LAA:LEN:LAD:LPL:GQ:SGT 0/0:1:9:7,.:0,.,. .:1:5:.:.:50:none",
    "a 10 . A <DEL>,<DUP> . . END=90 GT:LAA:SINFO 0/1:1:END=90 0/2:2",
  ]);
  const lines = async (source) =>
    (await Array.fromAsync(readBlocks(source))).map(({ sample, line }) =>
      `${sample} ${line.replaceAll("\t", " ")}`
    );
  assert.deepEqual((await lines(bytes(vcf))).filter((line) => line[0] === "t"), [
    "t a 1 . A <*> . . END=5 GQ 50",
    "t a 10 . A <DUP> . . . GT 0/1",
  ]);

  const foreign = bytes(
    header("s\tt") + tabbed([
      "a 20 . G A,<*> . . . GT:LEN:PL:AD 0/0:10:0,9,90,8,80,80:10,0,1 0/1:.:9,0,9,9,9,9:5,5,0",
      "a 25 . C T,G,<*> . . . GT:LAA:LAD:PL .:3 0/2:2:4,6:0,1,2,3,4,5,6,7,8,9",
      "a 40 . T <*> . . END=49 GT:LEN 0/0:3 0/0",
    ]),
  );
  assert.deepEqual(await lines(foreign), [
    "s a 20 . G <*> . . END=29 GT:PL:AD 0/0:0,8,80:10,1",
    "t a 20 . G A,<*> . . . GT:PL:AD 0/1:9,0,9,9,9,9:5,5,0",
    "t a 25 . C G . . . GT:AD:PL 0/1:4,6:0,3,5",
    "s a 40 . T <*> . . END=42 GT 0/0",
    "t a 40 . T <*> . . END=49 GT 0/0",
  ]);
});

Deno.test("in Hail's form every block has a whole local genotype, and a call's END counts in a region", async () => {
  const sources = [
    gvcf("s", "a 1 . A <*> . . END=9 GQ 5", "a 10 . A C . . . GT ./."),
    gvcf("t", "a 1 . A <*> . . END=9 GT ./.", "a 10 . A G . . . GT 0|1"),
  ];
  const { rows, warnings } = await fused(sources, { form: "hail" });
  assert.deepEqual(rows.map((row) => row.split(" ").slice(8).join(" ")), [
    "GT:LAA:LEN:LGT:GQ:SGT 0/0:1:9:0/0:5:none ./.:1:9:0/0",
    "GT:LAA:LGT ./.:1 0|2:2:0|1",
  ]);
  assert.deepEqual(warnings, ["noCallsInHail"]);

  using folder = scratch();
  const path = folder.path("c.vcf.gz");
  await writeBlocks([
    gvcf("s", "a 10 . A <DEL> . . END=90000 GT 0/1"),
    gvcf("t", "a 99999 . A C . . . GT 1"),
  ], path);
  for (const stream of [readBlocks(path, { region: "a:50000" }), queryBlocks(path, "a:50000")]) {
    assert.deepEqual((await Array.fromAsync(stream)).map(({ end }) => end), [90_000]);
  }
});

Deno.test("workers give the bytes, the counts and the errors of one thread", async () => {
  using folder = scratch();
  const genome = randomBases(200_000, 1);
  const paths = range(6).map((i) =>
    folder.write(`${i}.vcf`, `${generateGvcf(`s${i}`, genome, i).join("\n")}\n`)
  );
  const run = async (threads) => {
    const path = folder.path("out.vcf");
    return [await writeBlocks(paths, path, { threads }), Deno.readTextFileSync(path)];
  };
  assert.ok(
    workersFor({
      inputs: paths.map((source) => ({ parts: [{ source }] })),
      maxMemory: 2 ** 29,
      maxOpenFiles: 100,
    }, 2) === 2,
  );
  assert.deepEqual(await run(2), await run(1));
  Deno.writeTextFileSync(paths[3], "chr1\t5\t.\tA\t.\t.\t.\t.\tGT\t0\n", { append: true });
  await assert.rejects(run(2), {
    name: "InputError",
    message: /3\.vcf line \d+: position 5 comes after/,
  });
});

Deno.test("a worker that splits a cohort's rows finds its contigs, in any order", async () => {
  using folder = scratch();
  const genome = randomBases(60_000, 1);
  const gvcfs = range(6).map((i) => bytes(`${generateGvcf(`s${i}`, genome, i).join("\n")}\n`));
  const { vcf, rows } = await fused(gvcfs, { bands: range(30).map((band) => 3 * band + 1) });
  const more = ["z", "b"].flatMap((contig) => rows.map((row) => row.replace("chr1", contig)));
  const source = folder.write("cohort.vcf", vcf + tabbed(more));
  const job = { inputs: [{ parts: [{ source }] }], maxMemory: 2 ** 29, maxOpenFiles: 100 };
  assert.deepEqual([workersFor(job, 2, true), workersFor(job, 2, false)], [1, 0]);

  const [one, two] = await Array.fromAsync([1, 2], async (threads) => {
    const path = folder.path("out.vcf.gz");
    await writeBlocks(source, path, { threads });
    return [Deno.readFileSync(path), Deno.readFileSync(`${path}.tbi`)];
  });
  assert.deepEqual(two, one);
});
