/** Sequences whose k-mers are the set, with no mask: a spectrum-preserving string set (SPSS). */
import { BYTE_OF_CODE, CODE_OF_BYTE, NOT_A_BASE } from "../../formats/bases.ts";
import { readDna } from "../../formats/fasta/dna_reader.ts";
import { ByteWriter } from "../../runtime/io/byte_writer.ts";
import { type Input, withInput } from "../../runtime/io/input.ts";
import { LF, type LineVisitor, SPACE } from "../../runtime/io/lines.ts";
import { type DataSource, listOf, nameOf, trackReading } from "../../runtime/io/source.ts";
import { checkK } from "../options.ts";
import { capitals, type MaskedSuperstring, sequencesOf, UNMARKED } from "../superstring.ts";
import { checkedSuperstring } from "./letters.ts";
import type { ReadSuperstringOptions } from "./masked_fasta.ts";

const CHUNK_SIZE = 1 << 18;

/** Options of {@linkcode joinSequences}. */
export interface JoinSequencesOptions extends ReadSuperstringOptions {
  /** The length of a k-mer, from 1 to 127. */
  k: number;
}

/**
 * Sequences end to end as a superstring, with all their k-mers marked. Stretches without a k-mer
 * are left out.
 *
 * @example
 * ```ts
 * import { joinSequences } from "@coppice/coppice/superstring";
 *
 * const { letters } = await joinSequences(new TextEncoder().encode(">a\nACGT\n>b\nTTT\n"), { k: 3 });
 * console.log(new TextDecoder().decode(letters)); // ACgtTtt
 * ```
 */
export async function joinSequences(
  sources: DataSource | readonly DataSource[],
  { k, bothStrands, signal, onProgress }: JoinSequencesOptions,
): Promise<MaskedSuperstring> {
  checkK(k);
  const out = new ByteWriter();
  // Where the current stretch of A, C, G and T starts.
  let start = 0;
  const endStretch = (): void => {
    if (out.length - start < k) out.length = start;
    else for (let at = out.length - k + 1; at < out.length; at++) out.bytes[at] |= UNMARKED;
    start = out.length;
  };
  const letters: LineVisitor = (bytes, from, to) => {
    for (let i = from; i < to; i++) {
      const code = CODE_OF_BYTE[bytes[i]];
      if (code !== NOT_A_BASE) out.byte(BYTE_OF_CODE[code]);
      else if (bytes[i] > SPACE) endStretch();
    }
  };

  const list = listOf(sources);
  const onBytes = trackReading("reading", list, onProgress);
  const read = (input: Input): Promise<void> => readDna(input, { letters, endRecord: endStretch });
  for (const source of list) await withInput(source, "the sequences", read, { signal, onBytes });
  return checkedSuperstring(nameOf(list[0], "the sequences"), out.view(), { k, bothStrands });
}

/** A FASTA record for each run of ones. */
export function* encodeSequences(superstring: MaskedSuperstring): Generator<Uint8Array> {
  const out = new ByteWriter();
  let number = 0;
  for (const letters of sequencesOf(superstring)) {
    out.text(`>${number++}\n`);
    out.copy(capitals(letters));
    out.byte(LF);
    if (out.length >= CHUNK_SIZE) yield out.take();
  }
  yield out.take();
}
