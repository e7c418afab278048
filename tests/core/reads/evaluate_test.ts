import assert from "node:assert/strict";
import {
  consumesReference,
  lengthOf,
  parseCigar,
} from "../../../core/formats/alignments/record.ts";
import { evaluateAlignments } from "../../../core/reads/evaluate_alignments.ts";
import { vcfOf } from "../../support/genomes.ts";
import { bytes } from "../../support/properties.ts";
import { FASTA, truthOf } from "../../support/reads.ts";
const samOf = (records) => bytes(records.map((row) => `${row.join("\t")}\n`).join(""));
const outcomes = async (records, options) => {
  const { reads, correct, missing } = await evaluateAlignments(samOf(records), options);
  return [reads, correct, missing];
};
const { records: PAIRS } = await truthOf(FASTA, { count: 300 });
const moved = (row, by) => row.with(3, +row[3] + by);

Deno.test("a lone mate is scored as the one that it is, and reads that are absent are counted", async () => {
  for (const mate of [64, 128]) {
    const own = PAIRS.filter((row) => row[1] & mate);
    const alone = own.map((row) => row.with(1, row[1] & 16));
    assert.deepEqual(await outcomes(own), [300, 300, 0]);
    assert.deepEqual(await outcomes(alone), [300, 300, 0]);
    assert.deepEqual(await outcomes(alone.map((row) => moved(row, 1))), [300, 0, 0]);
  }
  assert.deepEqual(await outcomes(PAIRS.map((row) => row.with(1, row[1] ^ 192))), [600, 0, 0]);

  const some = PAIRS.filter((row) => parseInt(row[0], 36) % 3 === 2);
  assert.deepEqual(await outcomes(some), [600, 200, 400]);
  assert.deepEqual(await outcomes(some, { ignoreMissing: true }), [200, 200, 0]);
  assert.deepEqual(await outcomes(some, { count: 310 }), [620, 200, 420]);
});

Deno.test("a trimmed read is right where its bases came from", async () => {
  const trimmed = (left, right) =>
    PAIRS.map((row) =>
      moved(row, left).with(5, `${150 - left - right}M`).with(9, "*").with(10, "*")
    );
  for (const [left, right] of [[5, 5], [0, 30], [12, 1]]) {
    assert.equal((await outcomes(trimmed(left, right)))[1], 600);
    assert.equal((await outcomes(trimmed(left, right).map((row) => moved(row, right + 1))))[1], 0);
  }
});

Deno.test("long reads are scored from their names alone, in SAM and in PAF", async () => {
  const vcf = vcfOf(["chr1 8000 N <INV> 1 END=12000"]);
  const { records, summary } = await truthOf(FASTA, {
    vcf,
    preset: "nanopore",
    readLength: 4000,
    count: 100,
  });
  assert.ok(
    summary.cutNames > 50 && records.length > 120,
    `${summary.cutNames}, ${records.length}`,
  );
  assert.deepEqual(await outcomes(records), [100, 100, 0]);
  // An aligner may call either part of a split read the primary one.
  const others = [...Map.groupBy(records, (row) => row[0]).values()]
    .map((parts) => parts.find((row) => row[1] & 2048) ?? parts[0]);
  assert.deepEqual(await outcomes(others.map((row) => row.with(1, row[1] & 16))), [100, 100, 0]);

  const pafOf = (rows, shift = 0) =>
    rows.toSorted((a, b) => a[0].localeCompare(b[0]) || a[1] - b[1]).map(
      ([name, flags, contig, position, , text, , , , bases]) => {
        const cigar = parseCigar(text);
        const clips = [cigar[0], cigar.at(-1)].map((op) => (op & 15) === 4 ? op >> 4 : 0);
        const [before, after] = flags & 16 ? clips.reverse() : clips;
        const start = position - 1 + shift;
        const end = start + lengthOf(cigar.filter(consumesReference));
        const onRead = [bases.length, before, bases.length - after, flags & 16 ? "-" : "+"];
        return [name, ...onRead, contig, 20_000, start, end, 1, 1, 60, "tp:A:P"];
      },
    );
  assert.deepEqual(await outcomes(pafOf(records, 9)), [100, 100, 0]);
  assert.deepEqual(await outcomes(pafOf(records, 9), { tolerance: 0 }), [100, 0, 0]);
  assert.deepEqual(await outcomes(pafOf(PAIRS)), [600, 600, 0]);
});

Deno.test("a name that the last release cut is still found in its side file", async () => {
  const name = `0|s|c:0|0:100:${"1=1X".repeat(60)}::*`;
  const record = [name.slice(0, 240), 0, "c", 100, 60, "120M", "*", 0, 0, "*", "*"];
  assert.equal((await evaluateAlignments(samOf([record]))).skipped.nameCut, 1);
  for (const line of [name, `@${name}`]) {
    assert.deepEqual(await outcomes([record], { longNames: bytes(line) }), [1, 1, 0]);
  }
});

Deno.test("evaluation counts clipped reads as right, and sorts the others", async () => {
  const record = (truth, flags, contig, position, mapq, cigar) =>
    `0|s|a%3Ab:1|${truth}*\t${flags}\t${contig}\t${position}\t${mapq}\t${cigar}\t*\t0\t0\t*\t*\n`;
  const sam = bytes([
    record("0:100:5=30D45=:-30:", 0, "a:b", 135, 60, "5S45M"),
    record("0:100:4I46=:9:", 0, "a:b", 100, 60, "4S46M"),
    record("0:1:50=::|1:100:9=1X40=:0:", 16 + 128, "a:b", 101, 60, "50M"),
    record("0:100:50=::", 16, "a:b", 100, 3, "50M"),
    record("0:100:50=::", 0, "b", 100, 3, "50M"),
    record("0:100:50=::", 4, "*", 0, 0, "*"),
    record("0:100:50=::", 256, "b", 100, 0, "50M"),
    record("0:100:>3+50I:90:", 4, "*", 0, 0, "*"),
  ].join(""));
  const { reads, correct, unmapped, byMapq, byVariant, skipped } = await evaluateAlignments(sam);
  assert.deepEqual([reads, correct, unmapped, skipped.secondary, skipped.inInsertion], [
    6,
    2,
    1,
    1,
    1,
  ]);
  assert.deepEqual(byMapq.map((row) => [row.mapq, row.reads, row.correct]), [[60, 3, 2], [
    3,
    2,
    0,
  ]]);
  assert.deepEqual(byVariant.map((row) => `${row.variant}: ${row.correct}/${row.reads}`), [
    "deletion 11-50: 1/1",
    "none: 0/3",
    "SNP: 0/1",
    "insertion 3-10: 1/1",
  ]);
  assert.equal((await evaluateAlignments(sam, { tolerance: 1 })).correct, 3);
  await assert.rejects(
    evaluateAlignments(bytes("r\t4\t*\t0\t0\t*\t*\t0\t0\t*\t*\n")),
    /no read's name holds its truth/,
  );
  assert.equal(parseCigar("5Q"), undefined);
});
