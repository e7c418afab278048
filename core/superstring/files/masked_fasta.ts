/** KmerCamel's files: a mask-cased FASTA record; a mask and a string apart; plain sequences. */
import { BYTE_OF_CODE, CODE_OF_BYTE, NOT_A_BASE } from "../../formats/bases.ts";
import { forEachSequencePart } from "../../formats/fasta/dna_reader.ts";
import { InputError, lineError, quote } from "../../runtime/errors.ts";
import { ByteWriter } from "../../runtime/io/byte_writer.ts";
import { type DataSource, listOf, nameOf, withInput } from "../../runtime/io/input.ts";
import { excerpt, LineCursor } from "../../runtime/io/lines.ts";
import { MAX_K } from "../count/kmers.ts";
import { checkK, type Mask } from "../options.ts";
import { UNMARKED } from "../search/spell_superstring.ts";
import { type MaskedSuperstring, sequencesOf } from "../superstring.ts";

/** Options of {@linkcode readSuperstring}. */
export interface ReadSuperstringOptions {
  /** Default: the header's, or one more than the lower-case letters at the end. */
  k?: number;
  /** Default: the header's, or true. */
  bothStrands?: boolean;
  /** Stops the reading, with the signal's reason. */
  signal?: AbortSignal;
}

/** What the header of {@linkcode writeSuperstring} says. */
export interface SuperstringHeader {
  /** Where the k-mers came from. */
  dataset?: string;
  /** How the mask was chosen. */
  mask?: Mask;
}

const ZERO = 48, ONE = 49, LF = 10, CHUNK_SIZE = 1 << 18, MAX_HEADER = 1 << 16;
const encoder = new TextEncoder();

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
export function readSuperstring(
  source: DataSource,
  options: ReadSuperstringOptions = {},
): Promise<MaskedSuperstring> {
  return withInput(source, "the superstring", async (input) => {
    const letters = new ByteWriter(), header = new ByteWriter(), { name } = input;
    let records = 0;
    await forEachSequencePart(input, {
      record(): void {
        if (++records > 1) {
          throw new InputError(
            `${name}: a masked superstring is one record, and there are more. Are these plain sequences?`,
          );
        }
      },
      header: (bytes, from, to) => header.length < MAX_HEADER && header.copy(bytes, from, to),
      letters: (bytes, from, to, line) => appendBases(letters, bytes, from, to, name, line),
    });
    // The last of each counts, since the dataset's name comes first and may hold anything.
    const text = new TextDecoder().decode(header.view()),
      stated = (key: string): string | undefined =>
        [...text.matchAll(new RegExp(`\\b${key}=(\\w+)`, "g"))].at(-1)?.[1];
    const k = Number(stated("k")) || undefined, mode = stated("mode");
    const bothStrands = mode === "bidirectional"
      ? true
      : mode === "unidirectional"
      ? false
      : undefined;
    if (
      (options.k ?? k) !== (k ?? options.k) ||
      (options.bothStrands ?? bothStrands) !== (bothStrands ?? options.bothStrands)
    ) {
      throw new InputError(
        `${name}: the header says k=${k ?? "?"} mode=${
          mode ?? "?"
        }, which is not what was asked for.`,
      );
    }
    return checked(name, letters.view(), options.k ?? k, options.bothStrands ?? bothStrands);
  }, options);
}

/**
 * A masked superstring as KmerCamel writes one: a FASTA record on a single line.
 *
 * @example
 * ```ts
 * import { computeSuperstring, writeSuperstring } from "@coppice/coppice/superstring";
 *
 * const superstring = await computeSuperstring(new TextEncoder().encode(">a\nACGGT\n"), { k: 3 });
 * console.log(await new Response(writeSuperstring(superstring)).text());
 * ```
 */
export function writeSuperstring(
  superstring: MaskedSuperstring,
  { dataset = "", mask }: SuperstringHeader = {},
): ReadableStream<Uint8Array> {
  const { letters, k, bothStrands } = superstring,
    name = dataset.replace(
      /['=%\p{Cc}]/gu,
      (mark) => `%${mark.charCodeAt(0).toString(16).padStart(2, "0")}`,
    );
  const header =
    `>maskedsuperstring dataset='${name}' k=${k} alg=coppice${
      mask ? ` mask=${mask.slice(0, -1)}` : ""
    } ` +
    `mode=${bothStrands ? "bi" : "uni"}directional\n`;
  return ReadableStream.from([encoder.encode(header), letters, Uint8Array.of(LF)]);
}

/** The mask as a line of 0 and 1, and the string as a line of capitals. */
export function separate(
  { letters }: MaskedSuperstring,
): { mask: Uint8Array[]; string: Uint8Array[] } {
  const line = (
    map: (letter: number) => number,
  ): Uint8Array[] => [letters.map(map), Uint8Array.of(LF)];
  return {
    mask: line((letter) => letter & UNMARKED ? ZERO : ONE),
    string: line((letter) => letter & ~UNMARKED),
  };
}

export async function readSeparate(
  mask: DataSource,
  string: DataSource,
  options: ReadSuperstringOptions,
): Promise<MaskedSuperstring> {
  const letters = new ByteWriter(), name = nameOf(mask, "the mask");
  await forEachPart(
    string,
    (bytes, from, to, file, line) => appendBases(letters, bytes, from, to, file, line),
  );
  let at = 0;
  await forEachPart(mask, (bytes, from, to, file, line) => {
    for (let i = from; i < to; i++) {
      if (bytes[i] === ZERO || bytes[i] === ONE) {
        letters.bytes[at] = (letters.bytes[at++] & ~UNMARKED) | (bytes[i] === ZERO ? UNMARKED : 0);
      } else if (bytes[i] > 32) {
        throw lineError(
          file,
          line,
          `${quote(excerpt(bytes, i, i + 1))} is not 0 or 1. Is this the mask?`,
        );
      }
    }
  });
  if (at !== letters.length) {
    throw new InputError(
      `${name}: the mask has ${at} digits, and the string ${letters.length} letters.`,
    );
  }
  return checked(name, letters.view(), options.k, options.bothStrands);
}

/** A FASTA record for each run of ones. */
export function* formatSequences(superstring: MaskedSuperstring): Generator<Uint8Array> {
  const out = new ByteWriter();
  let number = 0;
  for (const letters of sequencesOf(superstring)) {
    out.text(`>${number++}\n`);
    out.copy(letters.map((letter) => letter & ~UNMARKED));
    out.byte(LF);
    if (out.length >= CHUNK_SIZE) yield out.take();
  }
  yield out.take();
}

/** Sequences end to end, with all their k-mers marked. Stretches without a k-mer are left out. */
export async function joinSequences(
  sources: DataSource | readonly DataSource[],
  k: number,
  bothStrands: boolean,
): Promise<MaskedSuperstring> {
  checkK(k);
  const out = new ByteWriter();
  let start = 0;
  const endStretch = (): void => {
    if (out.length - start < k) out.length = start;
    else for (let at = out.length - k + 1; at < out.length; at++) out.bytes[at] |= UNMARKED;
    start = out.length;
  };
  const letters = (bytes: Uint8Array, from: number, to: number): void => {
    for (let i = from; i < to; i++) {
      if (CODE_OF_BYTE[bytes[i]] !== NOT_A_BASE) out.byte(BYTE_OF_CODE[CODE_OF_BYTE[bytes[i]]]);
      else if (bytes[i] > 32) endStretch();
    }
  };
  for (const source of listOf(sources)) {
    await withInput(
      source,
      "the sequences",
      (input) => forEachSequencePart(input, { record: endStretch, letters }),
    );
  }
  endStretch();
  return checked(nameOf(listOf(sources)[0], "the sequences"), out.view(), k, bothStrands);
}

function checked(
  name: string,
  letters: Uint8Array,
  k: number | undefined,
  bothStrands: boolean = true,
): MaskedSuperstring {
  const last = letters.findLastIndex((letter) => (letter & UNMARKED) === 0),
    tail = letters.length - last;
  if (last < 0) throw new InputError(`${name}: there is no k-mer.`);
  if (k === undefined && tail > MAX_K) {
    throw new InputError(`${name}: k cannot be told from the end of the mask. Give it.`);
  }
  checkK(k ??= tail);
  if (tail < k) {
    throw new InputError(
      `${name}: the last ${
        k - 1
      } letters must be unmarked, in lower case. Is the file truncated, or k another?`,
    );
  }
  return { letters, k, bothStrands };
}

function appendBases(
  out: ByteWriter,
  bytes: Uint8Array,
  from: number,
  to: number,
  file: string,
  line: number,
): void {
  const letters = out.reserve(to - from);
  for (let i = from; i < to; i++) {
    if (CODE_OF_BYTE[bytes[i]] !== NOT_A_BASE) letters[out.length++] = bytes[i];
    else if (bytes[i] > 32) {
      throw lineError(
        file,
        line,
        `${
          quote(excerpt(bytes, i, i + 1))
        } cannot be in a superstring, which has only A, C, G and T.`,
      );
    }
  }
}

function forEachPart(
  source: DataSource,
  visit: (bytes: Uint8Array, from: number, to: number, file: string, line: number) => void,
): Promise<void> {
  return withInput(source, "the input", async (input) => {
    const lines = new LineCursor(input, true);
    while (await lines.fill()) {
      while (lines.next()) visit(lines.bytes, lines.from, lines.to, input.name, lines.number);
    }
  });
}
