import { IntList } from "../runtime/collections/int_list.ts";
import { lineError, quote } from "../runtime/errors.ts";
import type { Input } from "../runtime/io/input.ts";
import { excerpt, parseCount, skipBlanks, wordEnd } from "../runtime/io/lines.ts";
import { SET_OF_BYTE } from "./bases.ts";
import { expectFormat } from "./detect.ts";
import { type FastaHeader, parseFasta } from "./fasta/parser.ts";
import { type Sequence, SequenceBuilder } from "./fasta/sequence.ts";
import { MAX_POSITION } from "./vcf/record.ts";

/** A sample's differences from the reference. The file has FASTA's records, one per sample. */
export interface MapleSample {
  readonly name: string;
  /**
   * Four integers per difference: its set of bases, its first position from 1, its length and its
   * line. They are valid only during the visit.
   */
  readonly differences: Int32Array;
}

export interface MapleVisitor {
  /** Called first, if the file starts with its reference. */
  reference(sequence: Sequence): void;
  sample(sample: MapleSample): void;
}

export async function readMaple(input: Input, visitor: MapleVisitor): Promise<void> {
  expectFormat(input, "a MAPLE file", "maple", "fasta");
  const reference = new SequenceBuilder(true);
  const differences = new IntList();
  let isFirstRecord = true;

  function readLine(bytes: Uint8Array, from: number, to: number, line: number): void {
    const letterEnd = wordEnd(bytes, from, to);
    const positionStart = skipBlanks(bytes, letterEnd, to);
    const positionEnd = wordEnd(bytes, positionStart, to);
    const position = parseCount(bytes, positionStart, positionEnd);

    // The first record is the reference if its first line has bases in place of a difference.
    if (isFirstRecord && differences.length === 0 && (position < 0 || reference.length > 0)) {
      const problem = reference.add(bytes, from, to);
      if (problem) throw lineError(input.name, line, problem);
      return;
    }

    const length = positionEnd < to ? parseCount(bytes, skipBlanks(bytes, positionEnd, to), to) : 1;
    const set = letterEnd === from + 1 ? SET_OF_BYTE[bytes[from]] : 0;
    if (set === 0 || position < 1 || length < 1 || position + length > MAX_POSITION) {
      const found = quote(excerpt(bytes, from, to));
      const problem = `${found} is not a base, a position from 1 and an optional length.`;
      throw lineError(input.name, line, `${problem} Is this a MAPLE file?`);
    }
    for (const value of [set, position, length, line]) differences.push(value);
  }

  function endRecord(header: FastaHeader): void {
    const name = header.name();
    if (reference.length > 0) {
      const { gaps } = reference;
      visitor.reference({ name, sets: reference.take(), line: header.line, gaps });
    } else visitor.sample({ name, differences: differences.view() });
    differences.length = 0;
    isFirstRecord = false;
  }

  await parseFasta(input, { letters: readLine, endRecord }, { wholeLines: true });
}
