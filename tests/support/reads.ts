// Simulated reads, and what can be measured of them.
import assert from "node:assert/strict";
import { randomBases } from "../../bench/generate_gvcf.ts";
import { simulateReads } from "../../core/reads/simulate_reads.ts";
import { writeReads } from "../../core/reads/write_reads.ts";
import { corrected } from "../reference/reads.ts";
import { complement } from "../reference/superstring.ts";
import { scratch } from "./environment.ts";
import { fastaOf } from "./genomes.ts";

export const simulate = (fasta, options) =>
  Array.fromAsync(simulateReads(fasta, { threads: 1, ...options }));

export const GENOME = randomBases(20_000, 1);
export const FASTA = fastaOf({ chr1: GENOME });

/** The row of a VCF for a SNP of `GENOME`. */
export const snp = (position, call, more = "", contig = "chr1") =>
  `${contig} ${position} ${GENOME[position - 1]} ${
    complement(GENOME[position - 1])
  } ${call} ${more}`.trim();

export const mean = (values) => values.reduce((a, b) => a + b) / values.length;
export const variance = (values) => mean(values.map((value) => value ** 2)) - mean(values) ** 2;

export function assertNear(found, expected, tolerance, label = "") {
  assert.ok(Math.abs(found - expected) <= tolerance, `${label} ${found}, and not ${expected}`);
}

/** Per base of a contig, the reads that align one there. It ignores their supplementary parts. */
export function depthsOf(reads, length = GENOME.length, contig = "chr1") {
  const depths = new Array(length).fill(0);
  for (const read of reads.filter((read) => read.contig === contig)) {
    let on = read.position - 1;
    for (const [, size, op] of read.cigar.matchAll(/(\d+)([=XD])/g)) {
      for (let i = 0; i < size; i++) depths[on++] += op === "D" ? 0 : 1;
    }
  }
  return depths;
}

export const meanDepth = (depths, from, to) => mean(depths.slice(from, to));

/** Of the error-free reads without indels that cover a position, the share that differ there. */
export function alleleFraction(reads, position) {
  const over = reads.filter((read) =>
    read.position <= position && position < read.position + read.sequence.length
  );
  const baseOf = (read) => corrected(read)[position - read.position];
  return over.filter((read) => baseOf(read) !== GENOME[position - 1]).length / over.length;
}

/** The rows of the true alignments as SAM, and of the truth VCF. */
export async function truthOf(fasta, options) {
  using folder = scratch();
  const [bam, truthVcf, longNames] = ["t.sam", "t.vcf", "names"].map(folder.path);
  const summary = await writeReads(fasta, { bam, truthVcf, longNames }, { threads: 1, ...options });
  const rows = (path) =>
    Deno.readTextFileSync(path).split("\n").filter((line) => /^[^#@]/.test(line)).map((line) =>
      line.split("\t")
    );
  return { summary, records: rows(bam), calls: rows(truthVcf), sam: Deno.readFileSync(bam) };
}

/** A model of one quality, whose errors are of all kinds. */
export function noisyModel(quality = 10, errors = [0.4, 0.3, 0.3]) {
  const qualities = [[[], [], [], [], [[quality, 1]]]];
  const lengths = [[1, 6], [2, 2], [7, 1]];
  return {
    ...{ format: "coppice-read-model", version: 2, qualities: [qualities], fragments: [] },
    grades: [[{ reads: 1, qualities, errors }]],
    indels: {
      insertions: lengths,
      deletions: lengths,
      homopolymers: [0.5, 1, 2, 3, 4, 4, 4, 4, 4, 4],
    },
  };
}
