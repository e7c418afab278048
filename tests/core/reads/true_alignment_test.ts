import assert from "node:assert/strict";
import { randomBases } from "../../../bench/generate_gvcf.ts";
import { readAlignments } from "../../../core/formats/alignments/read.ts";
import { formatCigar } from "../../../core/formats/alignments/record.ts";
import { buildHaplotypes } from "../../../core/reads/build_haplotypes.ts";
import { evaluateAlignments } from "../../../core/reads/evaluate_alignments.ts";
import { writeReads } from "../../../core/reads/write_reads.ts";
import { withInput } from "../../../core/runtime/io/input.ts";
import { columnsOf, moleculeOf, placesOf, turned, undoErrors } from "../../reference/reads.ts";
import { complement } from "../../reference/superstring.ts";
import { scratch } from "../../support/environment.ts";
import { fastaOf, randomSample, vcfOf } from "../../support/genomes.ts";
import { checkSeeds, pick, range } from "../../support/properties.ts";
import { assertNear, FASTA, noisyModel, simulate, truthOf } from "../../support/reads.ts";
/** Some inversions and duplications, and the copies that have each. */
function randomRearrangements(random, length, ploidy) {
  const list = [];
  for (let start = 1 + random.below(200); start < length - 2;) {
    const end = Math.min(length, start + 1 + random.below(pick(random, [10, 300])));
    const genotype = range(ploidy).map(() => random.below(2));
    list.push({ start, end, alt: pick(random, ["<DUP>", "<INV>", "<CN3>"]), genotype });
    start = end + random.below(pick(random, [2, 300]));
  }
  return list;
}

Deno.test("across junctions, errors and adapters, each base of the truth lies where the model's does", async () => {
  let supplements = 0;
  await checkSeeds(50, async (random) => {
    const { reference, copies, rows } = randomSample(random, 400 + random.below(500), {
      spacing: 40,
    });
    const structural = randomRearrangements(random, reference.length, copies.length);
    const structuralRows = structural.map(({ start, end, alt, genotype }) =>
      `c ${start} N ${alt} ${genotype.join("|")} END=${end}`
    );
    const isCircular = random.next() < 0.4;
    const options = {
      vcf: vcfOf([...structuralRows, ...rows].sort((a, b) => a.split(" ")[1] - b.split(" ")[1])),
      count: 150,
      readLength: pick(random, [25, 60]),
      fragmentMean: pick(random, [50, 150]),
      paired: random.next() < 0.7,
      model: random.next() < 0.7 ? noisyModel() : undefined,
      circular: isCircular ? ["c"] : [],
      eqx: random.next() < 0.5,
      seed: random.seed(),
    };
    const fasta = fastaOf({ c: reference });
    const { records, calls, sam } = await truthOf(fasta, options);
    const reads = await simulate(fasta, options);
    assert.ok(records.every((row, i) => i === 0 || +row[3] >= +records[i - 1][3]));
    const { reads: scored, correct } = await evaluateAlignments(sam);
    assert.equal(correct, scored);

    // A rearrangement within a deletion is not applied, and changes nothing in the model either.
    assert.ok(calls.length <= rows.length + structural.length);
    const molecules = copies.map((variants, copy) =>
      moleculeOf(
        columnsOf(reference, variants),
        structural.filter(({ genotype }) => genotype[copy]),
      )
    );
    const haplotypes = await buildHaplotypes(fasta, "c", options);
    const spell = (bases) => bases.map(({ base }) => base).join("");
    assert.deepEqual(haplotypes.map(({ sequence }) => sequence), molecules.map(spell));

    const strands = molecules.map((own) => isCircular ? [...own, ...own, ...own] : own)
      .map((own) => [own, turned(own)].map((bases) => ({ bases, text: spell(bases) })));
    const byRead = Map.groupBy(records, (row) => `${parseInt(row[0], 36)} ${row[1] & 128 ? 2 : 1}`);
    for (const read of reads) {
      const own = byRead.get(`${parseInt(read.name, 36)} ${read.mate}`);
      const places = placesOf(own);
      supplements += own.length - 1;
      assert.equal(own[0][1] & 16 ? complement(own[0][9]) : own[0][9], read.sequence);

      // An adapter follows the last aligned base, unless the fragment ends in an insertion.
      const { bases, offsets } = undoErrors(read);
      const cycles = places.findLastIndex(Boolean) + 1;
      const genomic = bases.slice(0, offsets[cycles - 1] + 1);
      const fits = ({ bases: model, text }) => {
        for (let at = text.indexOf(genomic); at >= 0; at = text.indexOf(genomic, at + 1)) {
          if (
            range(cycles).every((i) =>
              places[i] === (offsets[i] < 0 ? 0 : model[at + offsets[i]].place)
            )
          ) {
            return true;
          }
        }
      };
      assert.ok(cycles === 0 || strands[read.copy].some(fits), `${read.name}, mate ${read.mate}`);
    }
  });
  assert.ok(supplements > 1000);
});

Deno.test("the truth stays sorted where junctions lead far back, over many batches", async () => {
  const rows = [
    "chr1 2000 N <DUP> 0|1 END=9000",
    "chr1 10000 N <INV> 1|0 END=15000",
    "chr1 15500 N <DEL> 1|0 END=19500",
  ];
  const options = { vcf: vcfOf(rows), coverage: 400, circular: ["chr1"] };
  const { records, summary } = await truthOf(FASTA, options);
  assert.ok(records.every((row, i) => i === 0 || +row[3] >= +records[i - 1][3]));
  const primary = records.filter((row) => !(row[1] & 2048));
  assert.equal(primary.length, summary.reads);
  const depth = (from, to) =>
    primary.filter((row) => row[3] > from && row[3] <= to).length * 150 / (to - from);
  for (
    const [from, to, expected] of [[100, 1500, 400], [3000, 8000, 600], [11_000, 14_000, 400], [
      16_000,
      19_000,
      200,
    ]]
  ) {
    assertNear(depth(from, to), expected, 0.06 * expected);
  }
});

Deno.test("a CIGAR that is too long for a BAM record comes back whole", async () => {
  using folder = scratch();
  const fasta = fastaOf({ c: randomBases(320_000, 2) });
  const options = { model: { ...noisyModel(5), lengths: [[[300_000, 1]]] }, count: 1, eqx: true };
  const { records: [record] } = await truthOf(fasta, options);
  await writeReads(fasta, { bam: folder.path("t.bam") }, options);
  assert.deepEqual(folder.list(), ["t.bam", "t.bam.bai"]);
  let cigar;
  await withInput(
    folder.path("t.bam"),
    "",
    (input) => readAlignments(input, (own) => cigar = own.cigar),
  );
  assert.ok(cigar.length > 65_535 && formatCigar(cigar) === record[5]);
});
