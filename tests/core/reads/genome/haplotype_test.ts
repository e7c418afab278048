import assert from "node:assert/strict";
import { buildHaplotypes } from "../../../../mod.ts";
import { columnsOf, readOf } from "../../../reference/reads.ts";
import { fastaOf, randomSample, vcfOf } from "../../../support/genomes.ts";
import { checkSeeds, range } from "../../../support/properties.ts";

// The worked example of Mitty's description of the node sequence.
const TINY = fastaOf({ 1: "ATGACGTATCCAAGGAGGCGTTACC" });
const ROWS = ["1 5 C T 0|1", "1 8 A ATTT 0|1", "1 11 CAA C 0|1", "1 14 G T 1|0", "1 20 GTT G 1|1"];
const build = (rows, options = {}, region = "1") =>
  buildHaplotypes(TINY, region, { vcf: vcfOf(rows), ...options });
const sequences = async (...args) => (await build(...args)).map(({ sequence }) => sequence);

Deno.test("the worked example has its nodes and its reads", async () => {
  const copies = await build(ROWS);
  const table = ({ nodes, sequence }) =>
    nodes.map(({ op, length, samplePosition: ps, referencePosition: pr }) =>
      `${op === "D" ? "-" : sequence.substr(ps - 1, length)} ${pr} ${op} ${length} ${ps}`
    );
  assert.deepEqual(table(copies[0]), [
    "ATGACGTATCCAA 1 = 13 1",
    "T 14 X 1 14",
    "GAGGCG 15 = 6 15",
    "- 23 D 2 20",
    "ACC 23 = 3 21",
  ]);
  assert.deepEqual(table(copies[1]), [
    ...["ATGA 1 = 4 1", "T 5 X 1 5", "GTA 6 = 3 6", "TTT 9 I 3 9", "TCC 9 = 3 12"],
    ...["- 14 D 2 14", "GGAGGCG 14 = 7 15", "- 23 D 2 21", "ACC 23 = 3 22"],
  ]);
  for (
    const [copy, start, position, cigar, sequence, ...variantSizes] of [
      [1, 5, 5, "1X", "T", 0],
      [1, 1, 1, "4=1X3=2I", "ATGATGTATT", 0, 3],
      [1, 10, 9, "2I", "TT", 3],
      [1, 10, 9, "2I3=2D5=", "TTTCCGGAGG", 3, -2],
      [1, 12, 9, "3=", "TCC"],
      [1, 14, 11, "1=2D1=", "CG", -2],
      [1, 15, 14, "7=", "GGAGGCG"],
      [1, 1, 1, "4=1X3=3I3=2D7=2D3=", "ATGATGTATTTTCCGGAGGCGACC", 0, 3, -2, -2],
      [0, 14, 14, "1X6=2D1=", "TGAGGCGA", 0, -2],
      [0, 21, 23, "3=", "ACC"],
    ]
  ) {
    assert.deepEqual(copies[copy].readAt(start, sequence.length), {
      sequence,
      position,
      cigar,
      variantSizes,
    });
  }
  assert.throws(() => copies[0].readAt(22, 3), /do not lie within/);
});

Deno.test("a region's edge moves out of a deletion", async () => {
  assert.deepEqual(await sequences(ROWS, {}, "1:13-15"), ["ATG", "CGG"]);
  assert.deepEqual(await sequences(ROWS, {}, "1:9-12"), ["TCCA", "TCCG"]);
  assert.deepEqual(await sequences(["1 11 CAA C 1", "1 14 G T 1"], {}, "1:10-12"), ["CCT"]);
  assert.deepEqual(await sequences(ROWS, {}, "1:7-8"), ["TA", "TATTT"]);
});

Deno.test("every read of every copy is the model's", () =>
  checkSeeds(150, async (random) => {
    const { reference, copies, rows } = randomSample(random, 1 + random.below(90), {
      spacing: 4,
      longest: 8,
    });
    const built = await buildHaplotypes(fastaOf({ c: reference.toLowerCase() }), "c", {
      vcf: vcfOf(rows),
    });
    assert.equal(built.length, copies.length);
    built.forEach((haplotype, copy) => {
      const model = columnsOf(reference, copies[copy]);
      const { length } = model.sequence;
      assert.equal(haplotype.sequence, model.sequence);
      for (const start of range(length)) {
        const size = 1 + random.below(length - start);
        assert.deepEqual(haplotype.readAt(start + 1, size), readOf(model, start + 1, size));
      }
    });
  }));

Deno.test("awkward records are applied as far as they can be", async () => {
  const first = async (rows, options) =>
    (await sequences(rows, options)).map((bases) => bases.slice(0, 8));
  // Of two on one base, the first counts; but a SNP on an insertion's first base is no overlap.
  assert.deepEqual(
    await first(["1 2 TGA T 1", "1 3 G C 1", "1 5 C CA 1", "1 5 C G 1", "1 5 C CT 1"]),
    ["ATGAGTAT"],
  );
  assert.deepEqual(
    await first([
      "1 1 A <NON_REF> 0/0 END=3",
      "1 4 A C,<NON_REF> .|1",
      "1 5 C <INS> 1|1",
      "1 6 G A 1",
    ]),
    ["ATGACATA", "ATGCCATA"],
  );
  assert.deepEqual(await first(["1 1 A C 1", "1 2 T <CN0> 0|1 SVLEN=-2", "1 5 C G 0|0|1|0"]), [
    "CTGACGTA",
    "CTCGTATC",
    "CTGAGGTA",
    "CTCGTATC",
  ]);
  assert.deepEqual(
    await first(["1 1 A C 1 . Low", "1 2 G C 1"], { passOnly: true, skipRefMismatches: true }),
    ["ATGACGTA"],
  );
  for (const seed of range(8)) {
    assert.deepEqual((await first(["1 2 TGA T 0/1", "1 3 G *,C 1/2"], { seed })).sort(), [
      "ATCACGTA",
      "ATCGTATC",
    ]);
  }
});

Deno.test("the seed phases unphased calls, and turns a phase set as one", async () => {
  const rows = ["1 1 A C 0|1:7", "1 2 T C 0/1", "1 3 G C 1|0:7", "1 4 A C 0|1"];
  const seen = new Set();
  for (const seed of range(30)) seen.add((await sequences(rows, { seed }))[0].slice(0, 4));
  assert.deepEqual([...seen].sort(), ["ACCA", "ATCA", "CCGA", "CTGA"]);
  for (const seed of range(5)) {
    assert.equal((await sequences(rows, { seed, unphased: "as-written" }))[0].slice(0, 4), "ATCA");
  }
});
