import { IntList } from "../runtime/collections/int_list.ts";
import { lineError, quote } from "../runtime/errors.ts";
import type { Input } from "../runtime/io/input.ts";
import { excerpt, parseCount, skipBlanks, wordEnd } from "../runtime/io/lines.ts";
import { SET_OF_BYTE } from "./bases.ts";
import { expectFormat } from "./detect.ts";
import { forEachRecord } from "./fasta/parser.ts";
import { type Sequence, SequenceBuilder } from "./fasta/sequence.ts";

/** A sample's differences from the reference. */
export interface MapleSample {
  readonly name: string;
  /** Fours: a set of bases, its first position from 1, its length, its line. Valid for one call. */
  readonly differences: Int32Array;
}

export interface MapleVisitor {
  /** Called first, if the file starts with its reference. */
  reference(sequence: Sequence): void;
  sample(sample: MapleSample): void;
}

const MAX_POSITION = 2 ** 31 - 1;

export async function readMaple(input: Input, visitor: MapleVisitor): Promise<void> {
  expectFormat(input, "a MAPLE file", "maple", "fasta");
  const reference = new SequenceBuilder(), differences = new IntList();
  let records = 0;
  await forEachRecord(input, (bytes, from, to, line) => {
    const letterEnd = wordEnd(bytes, from, to), start = skipBlanks(bytes, letterEnd, to);
    const startEnd = wordEnd(bytes, start, to), position = parseCount(bytes, start, startEnd);
    if (records === 0 && differences.length === 0 && (position < 0 || reference.length > 0)) {
      const problem = reference.add(bytes, from, to);
      if (problem) throw lineError(input.name, line, problem);
      return;
    }
    const length = startEnd < to ? parseCount(bytes, skipBlanks(bytes, startEnd, to), to) : 1;
    const set = letterEnd === from + 1 ? SET_OF_BYTE[bytes[from]] : 0;
    if (set === 0 || position < 1 || length < 1 || position + length > MAX_POSITION) {
      const found = quote(excerpt(bytes, from, to));
      const problem = `${found} is not a base, a position from 1 and an optional length.`;
      throw lineError(input.name, line, `${problem} Is this a MAPLE file?`);
    }
    for (const value of [set, position, length, line]) differences.push(value);
  }, (name, line) => {
    if (reference.length > 0) visitor.reference({ name, sets: reference.take(), line });
    else visitor.sample({ name, differences: differences.view() });
    differences.length = 0;
    records++;
  });
}
