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

/**
 * The errors that a read's name lists: each with the right bases before it, its mark and its bases.
 */
const errorsOf = ({ name, mate }) =>
  name.slice(0, -1).split("|")[2 + mate].split(":")[4].split(";")[0].matchAll(
    /(\d+)([+^]?)([A-Z]+)/g,
  );

/**
 * A read as it was sequenced, with the errors that its name lists put right; and per cycle, which
 * of those bases it is, or -1.
 */
export function undoErrors(read) {
  const { name, sequence } = read;
  let bases = "";
  const offsets = [];
  const copy = (count) => {
    for (let i = 0; i < count; i++) {
      bases += sequence[offsets.length];
      offsets.push(bases.length - 1);
    }
  };
  for (const [, matched, mark, letters] of errorsOf(read)) {
    copy(Number(matched));
    const own = sequence.slice(offsets.length, offsets.length + letters.length);
    if (mark !== "^" && (own === letters) !== (mark === "+")) {
      throw new Error(`${name} lists a wrong error`);
    }
    if (mark === "+") offsets.push(...Array(letters.length).fill(-1));
    else bases += letters;
    if (mark === "") offsets.push(bases.length - 1);
  }
  copy(sequence.length - offsets.length);
  return { bases, offsets };
}

/** The same, as it lies on the reference. */
export function corrected(read) {
  const { bases } = undoErrors(read);
  return read.isReverse ? complement(bases) : bases;
}

/**
 * A molecule as a list of its bases, each with its signed position on the reference, or 0 if it is
 * inserted. A rearrangement is `{ start, end, alt }`, and takes the bases after `start` up to
 * `end`.
 */
export function moleculeOf({ columns }, rearrangements) {
  const bases = columns.filter(({ op }) => op !== "D").map(({ op, base, position }) => (
    { base, place: op === "I" ? 0 : position, anchor: op === "I" ? position - 1 : position }
  ));
  const between = (start, end) => bases.filter(({ anchor }) => anchor > start && anchor <= end);
  const molecule = [];
  let passed = -1;
  for (const { start, end, alt } of rearrangements) {
    const own = between(start, end);
    const copies = { "<DUP>": [own, own], "<CN3>": [own, own, own], "<INV>": [turned(own)] }[alt];
    molecule.push(...between(passed, start), ...copies.flat());
    passed = end;
  }
  return [...molecule, ...between(passed, Infinity)];
}

export const turned = (bases) =>
  bases.toReversed().map(({ base, place }) => ({ base: complement(base), place: -place || 0 }));

/** Per cycle of a read, its signed position by the read's SAM records, or 0. */
export function placesOf(records) {
  const places = Array(records[0][9].length).fill(0);
  for (const [, flags, , position, , cigar] of records) {
    let at = 0;
    let on = Number(position);
    for (const [, size, op] of cigar.matchAll(/(\d+)(.)/g)) {
      for (let i = 0; i < size; i++) {
        if ("M=X".includes(op)) {
          places[flags & 16 ? places.length - 1 - at : at] = flags & 16 ? -on : on;
        }
        if (op !== "D") at++;
        if ("M=XD".includes(op)) on++;
      }
    }
  }
  return places;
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
