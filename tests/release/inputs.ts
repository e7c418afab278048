// The inputs of the recorded files, besides `examples/`. A record holds what a release made of
// them, so none may change.
import { Random } from "../../core/runtime/random.ts";
import { ROOT } from "../support/environment.ts";
import { vcfOf } from "../support/mats.ts";

/** Two contigs, with no-calls and a call of two bases. */
export const SEGMENTS_VCF = vcfOf(
  ["a", "b", "c", "d", "e"],
  "large:10 A C 1 1 0 0 .",
  "large:20 G T 1 . 0 0 .",
  "large:30 C T 0 0 1 1 0/1",
  "small:5 T A 0 0 1 1 1",
  "small:15 A G . 0 1 0 0",
);

/** For `matOf`: a root with mutations, and labels in two columns. */
export const LABELLED_TREE =
  "((a[A10C],b[A11C])[A12C|X|x],(c[A13C],(d[A14C],e[A15C])[A16C||y])[A17C|Y])[A1C A2C];";

/** Sequences with so much homoplasy that the paths of two searches part. */
export const DENSE_ALIGNMENT = (() => {
  const random = new Random(7);
  const rows = [Array.from({ length: 60 }, () => random.below(4))];
  while (rows.length < 30) {
    const ancestor = rows[random.below(rows.length)];
    rows.push(ancestor.map((base) => random.next() < 0.25 ? random.below(4) : base));
  }
  return rows.map((row, i) => `>t${i}\n${row.map((base) => "ACGT"[base]).join("")}\n`).join("");
})();

/** A variant at every fifth base of the example's reference, which makes reads' names too long. */
export const CROWDED_VCF = (() => {
  const bases = Deno.readTextFileSync(`${ROOT}examples/reference.fa`).replace(/>.*|\n/g, "");
  const records = Array.from(
    bases,
    (base, i) => `chr1:${i + 1} ${base} ${base === "A" ? "C" : "A"} 1`,
  );
  return vcfOf(["crowded"], ...records.filter((_, i) => i % 5 === 0));
})();
