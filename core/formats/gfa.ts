/** The segments of an assembly graph in GFA 1 or 2. */
import { lineError, quote } from "../runtime/errors.ts";
import { utf8 } from "../runtime/io/chunks.ts";
import type { Input } from "../runtime/io/input.ts";
import { decodeText, LineCursor } from "../runtime/io/lines.ts";
import type { DnaVisitor } from "./fasta/dna_reader.ts";

/** Gives each segment to the visitor. The shortest overlap is infinite if no link states one. */
export async function readGfa(
  input: Input,
  visitor: DnaVisitor,
): Promise<{ shortestOverlap: number }> {
  let shortestOverlap = Infinity;
  const lines = new LineCursor(input);
  while (await lines.fill()) {
    while (lines.next()) {
      const { bytes, from, to, number } = lines;
      const text = decodeText(bytes.subarray(from, to), `${input.name} line ${number}`);
      const fields = text.trim().split(/\s+/);
      if (!/^(?:[A-Za-z]$|#)/.test(fields[0])) {
        throw lineError(input.name, number, `${quote(fields[0])} is no kind of GFA record.`);
      }
      if (fields[0] === "L" && /^\d+M$/.test(fields[5])) {
        shortestOverlap = Math.min(shortestOverlap, parseInt(fields[5]));
      }
      if (fields[0] !== "S") continue;

      // GFA 2 has the length before the sequence.
      const sequence = fields[/^\d+$/.test(fields[2]) ? 3 : 2] ?? "";
      if (!/^[A-Za-z]+$/.test(sequence)) {
        throw lineError(input.name, number, "this segment has no sequence.");
      }
      visitor.letters(utf8(sequence), 0, sequence.length, number);
      visitor.endRecord();
    }
    await visitor.endChunk?.();
  }
  return { shortestOverlap };
}
