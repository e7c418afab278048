import { upperBound } from "../../runtime/collections/sort.ts";
import { InputError, lineError, quote } from "../../runtime/errors.ts";
import { contentSize } from "../../runtime/io/bgzf.ts";
import { ByteWriter } from "../../runtime/io/byte_writer.ts";
import {
  type DataSource,
  type InputOptions,
  nameOf,
  readAll,
  withInput,
} from "../../runtime/io/input.ts";
import { decodeText, excerpt, forEachLine } from "../../runtime/io/lines.ts";
import { ScratchFile } from "../../runtime/io/scratch.ts";
import { freshIndexPath, readSome } from "../../runtime/io/seekable.ts";
import { SeekableText } from "../../runtime/io/seekable_text.ts";
import { SET_LETTERS, SET_OF_BYTE } from "../bases.ts";
import { expectFormat } from "../detect.ts";
import { forEachRecord } from "./parser.ts";

/** A reference genome whose bases are read only when they are asked for. */
export interface Reference extends Disposable {
  readonly name: string;
  /** Each contig's length, in the file's order. */
  readonly lengths: ReadonlyMap<string, number>;
  /** The bases `[from, to)` of a contig, counted from 0, in capitals. */
  fetch(contig: string, from: number, to: number): Uint8Array;
}

/** A line of a `.fai` file. */
interface Layout {
  readonly length: number;
  readonly offset: number;
  readonly lineBases: number;
  readonly lineBytes: number;
}

const BUFFER_SIZE = 1 << 20;
/** Per byte: its capital if it is a base or an ambiguity code, N for a gap, and otherwise 0. */
const BASE_OF_BYTE = SET_OF_BYTE.map((set) => set && SET_LETTERS.charCodeAt(set));

/** Opens a FASTA file through its `.fai` index, or failing that, reads it through once. */
export async function openReference(
  source: DataSource,
  options: InputOptions & { tempFolder?: string } = {},
): Promise<Reference> {
  const fai = freshIndexPath(source, ".fai"), text = fai && SeekableText.open(source);
  if (!fai || !text) return await copyReference(source, options);
  try {
    const layouts = await readFai(fai),
      read = await contentReader(text, source),
      { name } = text.file;
    return {
      name,
      lengths: new Map(Array.from(layouts, ([contig, { length }]) => [contig, length])),
      fetch(contig, from, to): Uint8Array {
        const bases = readIndexed(read, layouts.get(contig)!, from, to);
        if (bases) return bases;
        throw new InputError(
          `${name}: where ${fai} puts ${
            quote(contig)
          }, there is other text than DNA. Make the index again, or remove it.`,
        );
      },
      [Symbol.dispose]: () => text[Symbol.dispose](),
    };
  } catch (error) {
    text[Symbol.dispose]();
    throw error;
  }
}

async function readFai(path: string | URL): Promise<Map<string, Layout>> {
  const layouts = new Map<string, Layout>();
  await withInput(path, "the index", (input) =>
    forEachLine(input, (bytes, from, to, line) => {
      const [contig, ...numbers] = decodeText(bytes.subarray(from, to), input.name).trim().split(
        /\s+/,
      );
      const [length, offset, lineBases, lineBytes] = numbers.map(Number);
      if (
        !numbers.every((text) => /^\d+$/.test(text)) || !(lineBytes >= lineBases) ||
        (length > 0 && lineBases === 0)
      ) {
        throw lineError(
          input.name,
          line,
          "this is not a line of a FASTA index. Make the index again, or remove it.",
        );
      }
      layouts.set(contig, { length, offset, lineBases, lineBytes });
    }));
  return layouts;
}

type ContentReader = (offset: number, length: number) => Uint8Array;

/** Undefined if the file does not look as the index says. */
function readIndexed(
  read: ContentReader,
  layout: Layout,
  from: number,
  to: number,
): Uint8Array | undefined {
  if (from >= to) return new Uint8Array(0);
  const { offset, lineBases, lineBytes } = layout;
  const place = (base: number): number =>
    offset + Math.floor(base / lineBases) * lineBytes + base % lineBases;
  const size = place(to - 1) + 1 - place(from), text = read(place(from), size);
  if (text.length < size) return undefined;
  const bases = new Uint8Array(to - from);
  for (
    let at = 0, i = 0, left = lineBases - from % lineBases;
    at < bases.length;
    left = lineBases
  ) {
    for (const end = Math.min(bases.length, at + left); at < end;) {
      bases[at++] = BASE_OF_BYTE[text[i++]];
    }
    if (at < bases.length && BASE_OF_BYTE[text[i]] !== 0) return undefined;
    i += lineBytes - lineBases;
  }
  return bases.includes(0) || BASE_OF_BYTE[read(offset - 1, 1)[0]] !== 0 ? undefined : bases;
}

async function contentReader(text: SeekableText, source: DataSource): Promise<ContentReader> {
  if (!text.isBgzf) return (offset, length) => readSome(text.file, Math.max(offset, 0), length);
  const stored = [0], content = [0], gzi = freshIndexPath(source, ".gzi");
  if (gzi) {
    const bytes = await withInput(gzi, "the index", readAll),
      view = new DataView(bytes.buffer, bytes.byteOffset);
    for (let at = 8; at + 16 <= bytes.length; at += 16) {
      stored.push(Number(view.getBigUint64(at, true)));
      content.push(Number(view.getBigUint64(at + 8, true)));
    }
  } else {
    for (let at = 0; at < text.file.size;) {
      stored.push(at += text.storedSize(at));
      content.push(content.at(-1)! + contentSize(readSome(text.file, at - 4, 4), 4));
    }
  }
  const starts = Float64Array.from(content);
  return (offset, length) => {
    const first = Math.max(0, upperBound(starts, 0, starts.length, offset) - 1),
      out = new ByteWriter();
    const skipped = offset - starts[first];
    for (const block of text.blocks(stored[first])) {
      out.copy(block.content);
      if (out.length >= skipped + length) break;
    }
    return out.view().subarray(skipped, skipped + length);
  };
}

/** Keeps the bases in a temporary file, or in memory while they are few. */
async function copyReference(
  source: DataSource,
  options: InputOptions & { tempFolder?: string },
): Promise<Reference> {
  const scratch = new ScratchFile(options.tempFolder), held = new ByteWriter();
  const lengths = new Map<string, number>(), offsets = new Map<string, number>();
  const name = nameOf(source, "the reference");
  let start = 0;
  const addLine = (bytes: Uint8Array, from: number, to: number, line: number): void => {
    const out = held.reserve(to - from);
    for (let i = from; i < to; i++) {
      if ((out[held.length] = BASE_OF_BYTE[bytes[i]]) !== 0) held.length++;
      else if (bytes[i] > 32) {
        throw lineError(
          name,
          line,
          `${quote(excerpt(bytes, i, i + 1))} is not a base. A reference of DNA is needed.`,
        );
      }
    }
    if (held.length >= (scratch.size > 0 ? 1 : 32) * BUFFER_SIZE) scratch.append(held.take());
  };
  const endContig = (header: string, line: number): void => {
    const [contig] = header.split(/\s/), end = scratch.size + held.length;
    if (lengths.has(contig)) {
      throw lineError(name, line, `a second contig is named ${quote(contig)}.`);
    }
    offsets.set(contig, start);
    lengths.set(contig, end - start);
    start = end;
  };
  try {
    await withInput(source, name, (input) => {
      expectFormat(input, "a reference in FASTA", "fasta");
      return forEachRecord(input, addLine, endContig);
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
