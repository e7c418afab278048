import { ANY_BASE, SET_LETTERS } from "../../formats/bases.ts";
import { expectFormat } from "../../formats/detect.ts";
import { readFasta, type Sequence } from "../../formats/fasta/sequence.ts";
import { lineError } from "../../runtime/errors.ts";
import type { Input } from "../../runtime/io/input.ts";

/** A reference sequence, or the part of one that a MAT knows. */
export interface KnownBases {
  readonly file: string;
  /** The set at a position from 1: any base where unknown, and undefined past the end. */
  at(position: number): number | undefined;
}

export interface Reference extends KnownBases {
  readonly sets: Uint8Array;
  readonly chromosome: string;
}

export function makeReference(file: string, { name, sets }: Sequence): Reference {
  return { file, sets, chromosome: name.split(/\s/)[0], at: (position) => sets[position - 1] };
}

export async function readReference(input: Input): Promise<Reference> {
  expectFormat(input, "a FASTA file", "fasta");
  let reference: Reference | undefined;
  await readFasta(input, (sequence) => {
    if (reference || sequence.sets.length === 0) {
      throw lineError(input.name, sequence.line, "a reference must be exactly one sequence.");
    }
    reference = makeReference(input.name, sequence);
  });
  return reference!;
}

/** The end of a message about a reference base that one of `known` contradicts, if any does. */
export function contradiction(
  known: readonly KnownBases[],
  position: number,
  set: number,
): string | undefined {
  for (const other of known) {
    const expected = other.at(position);
    if (expected !== undefined && (expected & set & ANY_BASE) !== 0) continue;
    const found = expected === undefined ? "ends before" : `has "${SET_LETTERS[expected]}" at`;
    return `is "${SET_LETTERS[set]}" but ${other.file} ${found} position ${position}. ` +
      "Do both use the same reference?";
  }
  return undefined;
}
