import assert from "node:assert/strict";
import { randomBases } from "../../../bench/generate_gvcf.ts";
import { learnReadModel } from "../../../core/reads/learn_model.ts";
import { gcCurve } from "../../../core/reads/sampling/gc_bias.ts";
import { meanOf } from "../../../core/reads/sequencer/histogram.ts";
import { TRUSEQ_ADAPTERS } from "../../../core/reads/sequencer/instrument.ts";
import { writeReads } from "../../../core/reads/write_reads.ts";
import { fastaOf } from "../../support/genomes.ts";
import { bytes, range, text } from "../../support/properties.ts";
import {
  assertNear,
  FASTA,
  mean,
  noisyModel,
  simulate,
  truthOf,
  variance,
} from "../../support/reads.ts";
Deno.test("short fragments keep their lengths, and read into the adapter", async () => {
  const options = { count: 3000, fragmentMean: 120, fragmentSd: 30, errorFree: true };
  const { records, sam } = await truthOf(FASTA, options);
  const lengths = records.map((row) => +row[8]).filter((length) => length > 0);
  assertNear(mean(lengths), 120, 2);
  assertNear(Math.sqrt(variance(lengths)), 30, 2);
  for (const { sequence, cigar, mate } of await simulate(FASTA, options)) {
    const rest = sequence.slice(parseInt(/\d+=/.exec(cigar)[0]));
    assert.equal(sequence.length, 150);
    assert.equal(rest, TRUSEQ_ADAPTERS[mate - 1].padEnd(150, "A").slice(0, rest.length));
  }
  const trimmed = await simulate(FASTA, { ...options, adapters: [] });
  assert.ok(trimmed.every(({ cigar, sequence }) => cigar === `${sequence.length}=`));

  const model = await learnReadModel(sam);
  assert.deepEqual(model.adapters, TRUSEQ_ADAPTERS.map((bases) => bases.slice(0, 33)));
  const narrower = (await truthOf(FASTA, { model, count: 500, fragmentSd: 5 })).records;
  assertNear(mean(narrower.map((row) => Math.abs(row[8]))), 120, 3);
});

Deno.test("a model gives each mate its lengths, and keeps the share of bad reads", async () => {
  const fastq = (lengths, letterOf = () => "I") =>
    bytes(
      lengths.map((length, i) =>
        `@r\n${"A".repeat(length)}\n+\n${
          range(length).map((cycle) => letterOf(i, cycle)).join("")
        }\n`
      ).join(""),
    );
  const pair = await simulate(FASTA, {
    model: await learnReadModel([fastq([28]), fastq([90])]),
    count: 3,
  });
  assert.deepEqual(pair.map(({ sequence }) => sequence.length), [28, 90, 28, 90, 28, 90]);

  const model = await learnReadModel(fastq([...Array(9).fill(1000), 9000]));
  const lengths = (await simulate(FASTA, { model, count: 1000 })).map(({ sequence }) =>
    sequence.length
  );
  assert.equal(lengths.length, 1000);
  assertNear(mean(lengths.map((length) => length > 8000)), 0.1, 0.03);
  assertNear(mean(lengths.map((length) => length === 1000)), 0.9, 0.03);

  // In a tenth of the reads a third of the bases are poor, but never two in a row.
  const patchy = fastq(
    Array(1000).fill(90),
    (read, cycle) => read % 10 === 0 && (read + cycle) % 3 === 0 ? "+" : "I",
  );
  const reads = await simulate(FASTA, { model: await learnReadModel(patchy), count: 2000 });
  assertNear(mean(reads.map(({ qualities }) => qualities.split("+").length > 20)), 0.1, 0.025);
});

Deno.test("what is learned from the truth of a model is that model", async () => {
  // Every other stretch of the genome is rich in G and C.
  const rich = (bases) => bases.replace(/[AT](?=[AC])/g, "G");
  const fasta = fastaOf({
    c: range(20).map((i) => i % 2 ? rich(randomBases(3000, i)) : randomBases(3000, i)).join(""),
  });
  const source = noisyModel(16, [0.5, 0.2, 0.4]);
  const options = { model: source, readLength: 100, coverage: 40, duplicates: 0.1, gcBias: 2 };
  const { sam, summary } = await truthOf(fasta, options);
  assert.equal(summary.reads, 24_000);
  const model = await learnReadModel(sam, { reference: fasta });
  const { errors } = model.grades[0][0];
  const { homopolymers, deletions } = model.indels;
  const curve = gcCurve(undefined, 2);
  assertNear(errors[0] * model.calibration[16] / 10 ** -1.6, 0.5, 0.03);
  assertNear(errors[2] / errors[1], 2, 0.15);
  assertNear(homopolymers[3] / homopolymers[0], 5.5, 1);
  assertNear(meanOf(deletions), meanOf(source.indels.deletions), 0.1);
  assertNear(model.duplicates, 0.1, 0.01);
  assertNear(model.gcBias[12] / model.gcBias[10], curve[12] / curve[10], 0.1);

  // MD tells as much as the reference, and NM the rates.
  assert.deepEqual((await learnReadModel(sam)).grades, model.grades);
  const withNm = await learnReadModel(bytes(text(sam).replace(/\tMD:Z:\S+/g, "")));
  assertNear(withNm.grades[0][0].errors[0], 0.5, 0.03);
  const again = (await truthOf(fasta, { model, coverage: 40 })).summary;
  assertNear(again.errors / summary.errors, 1, 0.04);
});

Deno.test("the presets have the lengths and the errors that the manual states", async () => {
  const fasta = fastaOf({ c: randomBases(500_000, 4) });
  for (
    const [preset, length, percent] of [["illumina", 150, 0.14], ["hifi", 15_000, 0.11], [
      "nanopore",
      10_000,
      2.3,
    ]]
  ) {
    const made = await writeReads(fasta, { fastq: new WritableStream() }, { preset, threads: 1 });
    assertNear(made.readLength / length, 1, 0.05, preset);
    assertNear(100 * made.errors / made.bases, percent, 0.1 * percent, preset);
  }
});
