import { lineError, quote } from "../../runtime/errors.ts";
import { ByteWriter } from "../../runtime/io/byte_writer.ts";
import { type InputOptions, withInput } from "../../runtime/io/input.ts";
import { excerpt, SPACE } from "../../runtime/io/lines.ts";
import { ScratchFile } from "../../runtime/io/scratch.ts";
import { freshIndexPath } from "../../runtime/io/seekable.ts";
import { SeekableText } from "../../runtime/io/seekable_text.ts";
import { type DataSource, nameOf } from "../../runtime/io/source.ts";
import { BASE_OF_BYTE } from "../bases.ts";
import { expectFormat } from "../detect.ts";
import { openIndexedFasta } from "./faidx.ts";
import { type FastaHeader, parseFasta } from "./parser.ts";

/** A reference genome whose bases are read only when they are asked for. */
export interface Reference extends Disposable {
  readonly name: string;
  /** Each contig's length, in the file's order. */
  readonly lengths: ReadonlyMap<string, number>;
  /** The bases `[from, to)` of a contig, counted from 0, in capitals. */
  fetch(contig: string, from: number, to: number): Uint8Array;
}

/**
 * A reference stays in memory up to this size. A larger one goes to disk in parts of `PART_SIZE`.
 */
const MAX_IN_MEMORY = 32 << 20;
const PART_SIZE = 1 << 20;

/** Opens a FASTA file through its `.fai` index, or failing that, reads it through once. */
export async function openReference(
  source: DataSource,
  options: InputOptions & { tempFolder?: string } = {},
): Promise<Reference> {
  const fai = freshIndexPath(source, ".fai");
  const text = fai && SeekableText.open(source);
  if (!fai || !text) return await copyReference(source, options);
  try {
    return await openIndexedFasta(source, text, fai);
  } catch (error) {
    text[Symbol.dispose]();
    throw error;
  }
}

/** Keeps the bases in a temporary file, or in memory while they are few. */
async function copyReference(
  source: DataSource,
  options: InputOptions & { tempFolder?: string },
): Promise<Reference> {
  const scratch = new ScratchFile(options.tempFolder);
  const held = new ByteWriter();
  const lengths = new Map<string, number>();
  const offsets = new Map<string, number>();
  const name = nameOf(source, "the reference");
  let start = 0;
  const addLine = (bytes: Uint8Array, from: number, to: number, line: number): void => {
    const out = held.reserve(to - from);
    for (let i = from; i < to; i++) {
      const base = BASE_OF_BYTE[bytes[i]];
      if (base !== 0) out[held.length++] = base;
      else if (bytes[i] > SPACE) {
        throw lineError(
          name,
          line,
          `${quote(excerpt(bytes, i, i + 1))} is not a base. A reference of DNA is needed.`,
        );
      }
    }
    if (held.length >= (scratch.size > 0 ? PART_SIZE : MAX_IN_MEMORY)) scratch.append(held.take());
  };
  const endContig = (header: FastaHeader): void => {
    const [contig] = header.name().split(/\s/);
    const end = scratch.size + held.length;
    if (lengths.has(contig)) {
      throw lineError(name, header.line, `a second contig is named ${quote(contig)}.`);
    }
    offsets.set(contig, start);
    lengths.set(contig, end - start);
    start = end;
  };
  try {
    await withInput(source, name, (input) => {
      expectFormat(input, "a reference in FASTA", "fasta");
      return parseFasta(input, { letters: addLine, endRecord: endContig });
    }, options);
    if (scratch.size > 0) scratch.append(held.take());
  } catch (error) {
    scratch[Symbol.dispose]();
    throw error;
  }
  const inMemory = scratch.size > 0 ? undefined : held.view();
  return {
    name,
    lengths,
    fetch(contig, from, to): Uint8Array {
      const at = offsets.get(contig)! + from;
      return inMemory?.slice(at, at + to - from) ?? scratch.read(at, to - from);
    },
    [Symbol.dispose]: () => scratch[Symbol.dispose](),
  };
}
