import { InputError, lineError, quote } from "../../runtime/errors.ts";
import { ByteWriter } from "../../runtime/io/byte_writer.ts";
import { checkOutputs } from "../../runtime/io/check_outputs.ts";
import type { Destination } from "../../runtime/io/destination.ts";
import { type InputOptions, withInput } from "../../runtime/io/input.ts";
import { excerpt, LF, LineCursor, type LineVisitor, SPACE } from "../../runtime/io/lines.ts";
import { writeOutputs } from "../../runtime/io/output.ts";
import { type DataSource, nameOf, trackReading } from "../../runtime/io/source.ts";
import type { TaskOptions } from "../../runtime/task.ts";
import { capitals, type MaskedSuperstring, UNMARKED } from "../superstring.ts";
import { appendBases, checkedSuperstring } from "./letters.ts";
import type { ReadSuperstringOptions } from "./masked_fasta.ts";

const ZERO = 48;
const ONE = 49;

/** A masked superstring as two files. */
export interface MaskAndString<File> {
  /** A line of 0 and 1. */
  mask: File;
  /** A line of bases. */
  string: File;
}

/**
 * Reads a superstring whose mask and string are apart.
 *
 * @example
 * ```ts
 * import { readMaskAndString } from "@coppice/coppice/superstring";
 *
 * const encoder = new TextEncoder();
 * const files = { mask: encoder.encode("11010000"), string: encoder.encode("ACGTACGG") };
 * console.log((await readMaskAndString(files)).k); // 5
 * ```
 */
export async function readMaskAndString(
  { mask, string }: MaskAndString<DataSource>,
  options: ReadSuperstringOptions = {},
): Promise<MaskedSuperstring> {
  const maskName = nameOf(mask, "the mask");
  const stringName = nameOf(string, "the string");
  const inputOptions = {
    signal: options.signal,
    onBytes: trackReading("reading", [mask, string], options.onProgress),
  };
  const letters = new ByteWriter();
  await forEachPart(string, stringName, inputOptions, (bytes, from, to, line) => {
    appendBases(letters, bytes, from, to, stringName, line);
  });

  let digits = 0;
  await forEachPart(mask, maskName, inputOptions, (bytes, from, to, line) => {
    for (let i = from; i < to; i++) {
      if (bytes[i] === ZERO) letters.bytes[digits++] |= UNMARKED;
      else if (bytes[i] === ONE) letters.bytes[digits++] &= ~UNMARKED;
      else if (bytes[i] > SPACE) {
        throw lineError(
          maskName,
          line,
          `${quote(excerpt(bytes, i, i + 1))} is not 0 or 1. Is this the mask?`,
        );
      }
    }
  });
  if (digits !== letters.length) {
    throw new InputError(
      `${maskName}: the mask has ${digits} digits, and the string ${letters.length} letters.`,
    );
  }
  return checkedSuperstring(maskName, letters.view(), options);
}

/**
 * Writes a superstring's mask and string apart.
 *
 * @example
 * ```ts
 * import { computeSuperstring, writeMaskAndString } from "@coppice/coppice/superstring";
 *
 * const superstring = await computeSuperstring("examples/reference.fa", { k: 9 });
 * const folder = await Deno.makeTempDir();
 * await writeMaskAndString(superstring, { mask: `${folder}/mask`, string: `${folder}/string` });
 * await Deno.remove(folder, { recursive: true });
 * ```
 */
export async function writeMaskAndString(
  { letters }: MaskedSuperstring,
  { mask, string }: MaskAndString<Destination>,
  { signal }: Pick<TaskOptions, "signal"> = {},
): Promise<void> {
  await checkOutputs([mask, string], []);
  const lineEnd = Uint8Array.of(LF);
  await writeOutputs([
    { destination: mask, chunks: [maskDigits(letters), lineEnd] },
    { destination: string, chunks: [capitals(letters), lineEnd] },
  ], signal);
}

export function maskDigits(letters: Uint8Array): Uint8Array {
  return letters.map((letter) => letter & UNMARKED ? ZERO : ONE);
}

/** Each file is one line of any length, so it is read in parts. */
function forEachPart(
  source: DataSource,
  name: string,
  options: InputOptions,
  visit: LineVisitor,
): Promise<void> {
  return withInput(source, name, async (input) => {
    const lines = new LineCursor(input, true);
    while (await lines.fill()) {
      while (lines.next()) visit(lines.bytes, lines.from, lines.to, lines.number);
    }
  }, options);
}
