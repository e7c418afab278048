// A haplotype as a list of alignment columns, one for each base of the sample or of the reference.
import { complement } from "./superstring.ts";

/**
 * Variants are `{ position, ref, alt }`, in order and apart. An indel's bases follow those that are
 * paired.
 */
export function columnsOf(reference, variants) {
  const columns = [];
  let at = 0;
  const pair = (base) =>
    columns.push({
      op: base === reference[at] ? "=" : "X",
      base,
      position: ++at,
      variant: base === reference[at - 1] ? undefined : { size: 0 },
    });
  for (let { position, ref, alt } of variants) {
    const trim = (least) => {
      while (ref.length > least && alt.length > least && ref.at(-1) === alt.at(-1)) {
        [ref, alt] = [ref.slice(0, -1), alt.slice(0, -1)];
      }
    };
    trim(1);
    for (; ref !== "" && ref[0] === alt[0]; position++) [ref, alt] = [ref.slice(1), alt.slice(1)];
    trim(0);
    while (at < position - 1) pair(reference[at]);
    const variant = { size: alt.length - ref.length };
    for (let i = 0; i < Math.max(ref.length, alt.length); i++) {
      if (i >= ref.length) columns.push({ op: "I", base: alt[i], position: at + 1, variant });
      else if (i >= alt.length) columns.push({ op: "D", base: "", position: ++at, variant });
      else pair(alt[i]);
    }
  }
  while (at < reference.length) pair(reference[at]);
  return {
    columns,
    bases: columns.flatMap(({ op }, i) => op === "D" ? [] : [i]),
    sequence: columns.map(({ base }) => base).join(""),
  };
}

/** The read from a position of the sample, counted from 1. */
export function readOf({ columns, bases }, start, length) {
  const own = columns.slice(bases[start - 1], bases[start + length - 2] + 1);
  return {
    sequence: own.map(({ base }) => base).join(""),
    position: own[0].position,
    cigar: own.map(({ op }) => op).join("").replace(/(.)\1*/g, (run, op) => run.length + op),
    variantSizes: [...new Set(own.map(({ variant }) => variant))].filter(Boolean).map(({ size }) =>
      size
    ),
  };
}

/** A simulated read as it lies on the reference, with the errors that its name lists put right. */
export function corrected({ name, mate, sequence, isReverse }) {
  const bases = [...(isReverse ? complement(sequence) : sequence)];
  let at = 0;
  for (
    const [, matched, base] of name.slice(0, -1).split("|")[2 + mate].split(":")[4].matchAll(
      /(\d+)([ACGT])/g,
    )
  ) {
    at += Number(matched);
    if (bases[at] === base) throw new Error(`${name} lists an error that is none`);
    bases[at++] = base;
  }
  return bases.join("");
}

/**
 * Whether a simulated read is one that the model gives, at one of the starts that have its
 * position.
 */
export function isModelRead(haplotype, read) {
  haplotype.startsAt ??= Map.groupBy(
    haplotype.bases.keys(),
    (i) => haplotype.columns[haplotype.bases[i]].position,
  );
  const { position, cigar, variantSizes } = read;
  const found = JSON.stringify({ sequence: corrected(read), position, cigar, variantSizes });
  return (haplotype.startsAt.get(position) ?? []).some((i) =>
    JSON.stringify(readOf(haplotype, i + 1, read.sequence.length)) === found
  );
}
