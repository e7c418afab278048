/** KmerCamel's main format: one FASTA record, in which a capital letter is a 1 of the mask. */
import { type DnaVisitor, readDna } from "../../formats/fasta/dna_reader.ts";
import { InputError } from "../../runtime/errors.ts";
import { ByteWriter } from "../../runtime/io/byte_writer.ts";
import { utf8 } from "../../runtime/io/chunks.ts";
import { type Destination, isDestination } from "../../runtime/io/destination.ts";
import { type Input, withInput } from "../../runtime/io/input.ts";
import { LF } from "../../runtime/io/lines.ts";
import { writeOutputs } from "../../runtime/io/output.ts";
import { type DataSource, sizeOf, trackReading } from "../../runtime/io/source.ts";
import { checkOptions, oneOf } from "../../runtime/options.ts";
import type { ReadingProgress, TaskOptions } from "../../runtime/task.ts";
import type { Mask } from "../options.ts";
import type { MaskedSuperstring } from "../superstring.ts";
import { appendBases, checkedSuperstring } from "./letters.ts";
import { encodeSequences } from "./plain_sequences.ts";

/** Options of {@linkcode readSuperstring}. */
export interface ReadSuperstringOptions extends TaskOptions<ReadingProgress> {
  /** Default: the header's, or one more than the lower-case letters at the end. */
  k?: number;
  /** Default: the header's, or true. */
  bothStrands?: boolean;
}

/** What the header of {@linkcode writeSuperstring} says. */
export interface SuperstringHeader {
  /** Where the k-mers came from. */
  dataset?: string;
  /** How the mask was chosen. */
  mask?: Mask;
  /** What made the string, as one word; or "" to leave that out. Default: `coppice`. */
  algorithm?: string;
}

/** Options of {@linkcode writeSuperstring}. */
export interface WriteSuperstringOptions extends SuperstringHeader {
  /** `sequences` gives a plain FASTA record for each run of ones. Default: `masked`. */
  format?: "masked" | "sequences";
  /** Stops the writing, which then throws the signal's reason. */
  signal?: AbortSignal;
}

/** What a header says about its superstring, if anything. */
type Shape = Pick<ReadSuperstringOptions, "k" | "bothStrands">;

/**
 * Reads a masked superstring in KmerCamel's format.
 *
 * @example
 * ```ts
 * import { readSuperstring } from "@coppice/coppice/superstring";
 *
 * const { k } = await readSuperstring(new TextEncoder().encode(">example\nACgTacg\n"), { k: 3 });
 * console.log(k);
 * ```
 */
export async function readSuperstring(
  source: DataSource,
  options: ReadSuperstringOptions = {},
): Promise<MaskedSuperstring> {
  const onBytes = trackReading("reading", [source], options.onProgress);
  const read = (input: Input): Promise<MaskedSuperstring> =>
    parseSuperstring(input, options, sizeOf(source));
  return await withInput(source, "the superstring", read, { signal: options.signal, onBytes });
}

/** `size` is about how many letters to expect. */
export async function parseSuperstring(
  input: Input,
  asked: Shape,
  size?: number,
): Promise<MaskedSuperstring> {
  const { name } = input;
  const letters = new ByteWriter(size);
  let stated: Shape | undefined;
  const refuseSecondRecord = (): void => {
    if (!stated) return;
    throw new InputError(
      `${name}: a masked superstring is one record, and there are more. Are these plain sequences?`,
    );
  };
  const visitor: DnaVisitor = {
    letters(bytes, from, to, line): void {
      refuseSecondRecord();
      appendBases(letters, bytes, from, to, name, line);
    },
    endRecord(header): void {
      refuseSecondRecord();
      stated = parseHeader(new TextDecoder().decode(header?.bytes.view()));
    },
  };
  await readDna(input, visitor);

  const shape = agreedShape(name, stated ?? {}, asked);
  // An empty set has a header that states k, and no letters.
  if (letters.length === 0 && stated?.k) {
    return { letters: letters.view(), k: stated.k, bothStrands: shape.bothStrands ?? true };
  }
  return checkedSuperstring(name, letters.view(), shape);
}

function parseHeader(text: string): Shape {
  // The last of each counts, since the dataset's name comes first and may hold anything.
  const valueOf = (key: string): string | undefined =>
    [...text.matchAll(new RegExp(`\\b${key}=(\\w+)`, "g"))].at(-1)?.[1];
  const mode = valueOf("mode");
  const isKnownMode = mode === modeOf(true) || mode === modeOf(false);
  return {
    k: Number(valueOf("k")) || undefined,
    bothStrands: isKnownMode ? mode === modeOf(true) : undefined,
  };
}

function agreedShape(name: string, stated: Shape, asked: Shape): Shape {
  const differs = (key: keyof Shape): boolean =>
    stated[key] !== undefined && asked[key] !== undefined && stated[key] !== asked[key];
  if (differs("k") || differs("bothStrands")) {
    const mode = stated.bothStrands === undefined ? "?" : modeOf(stated.bothStrands);
    throw new InputError(
      `${name}: the header says k=${
        stated.k ?? "?"
      } mode=${mode}, which is not what was asked for.`,
    );
  }
  return { k: asked.k ?? stated.k, bothStrands: asked.bothStrands ?? stated.bothStrands };
}

function modeOf(bothStrands: boolean): string {
  return bothStrands ? "bidirectional" : "unidirectional";
}

/**
 * Writes a masked superstring as KmerCamel does: a FASTA record on a single line.
 *
 * @example
 * ```ts
 * import { computeSuperstring, writeSuperstring } from "@coppice/coppice/superstring";
 *
 * const superstring = await computeSuperstring(new TextEncoder().encode(">a\nACGGT\n"), { k: 3 });
 * await writeSuperstring(superstring, "-");
 * ```
 */
export function writeSuperstring(
  superstring: MaskedSuperstring,
  destination: Destination,
  options?: WriteSuperstringOptions,
): Promise<void>;
/** Without a destination, it returns the bytes as a stream. */
export function writeSuperstring(
  superstring: MaskedSuperstring,
  header?: SuperstringHeader,
): ReadableStream<Uint8Array>;
export function writeSuperstring(
  superstring: MaskedSuperstring,
  target: Destination | SuperstringHeader = {},
  options: WriteSuperstringOptions = {},
): Promise<void> | ReadableStream<Uint8Array> {
  if (isDestination(target)) return writeTo(target, superstring, options);
  return ReadableStream.from(encodeMasked(superstring, target));
}

async function writeTo(
  destination: Destination,
  superstring: MaskedSuperstring,
  options: WriteSuperstringOptions,
): Promise<void> {
  checkOptions(options, { format: oneOf(["masked", "sequences"]) });
  const chunks = options.format === "sequences"
    ? encodeSequences(superstring)
    : encodeMasked(superstring, options);
  await writeOutputs([{ destination, chunks }], options.signal);
}

export function encodeMasked(
  { letters, k, bothStrands, assumed = [] }: MaskedSuperstring,
  { dataset = "", mask, algorithm = "coppice" }: SuperstringHeader,
): Uint8Array[] {
  // The dataset's name must not end its quotes or the line, or pass for another field.
  const escaped = dataset.replace(
    /['=%\p{Cc}]/gu,
    (mark) => `%${mark.charCodeAt(0).toString(16).padStart(2, "0")}`,
  );
  const fields = [
    `dataset='${escaped}'`,
    !assumed.includes("k") && `k=${k}`,
    algorithm && `alg=${algorithm.replace(/[^\w-]/g, "_")}`,
    // KmerCamel's names for the masks are singular.
    mask && `mask=${mask.slice(0, -1)}`,
    !assumed.includes("bothStrands") && `mode=${modeOf(bothStrands)}`,
  ].filter(Boolean).join(" ");
  return [utf8(`>maskedsuperstring ${fields}\n`), letters, Uint8Array.of(LF)];
}
