/** Random access to a plain or BGZF FASTA file, through samtools' `.fai` and `.gzi` indexes. */
import { upperBound } from "../../runtime/collections/sort.ts";
import { InputError, lineError, quote } from "../../runtime/errors.ts";
import { contentSize } from "../../runtime/io/bgzf.ts";
import { ByteWriter } from "../../runtime/io/byte_writer.ts";
import { openInput, readAll, withInput } from "../../runtime/io/input.ts";
import { forEachTextLine } from "../../runtime/io/lines.ts";
import { freshIndexPath, readSome } from "../../runtime/io/seekable.ts";
import type { SeekableText } from "../../runtime/io/seekable_text.ts";
import type { DataSource } from "../../runtime/io/source.ts";
import { BASE_OF_BYTE } from "../bases.ts";
import type { Reference } from "./reference.ts";

/** A line of a `.fai` file. */
interface ContigLayout {
  readonly length: number;
  /** Of the contig's first base in the uncompressed file. */
  readonly offset: number;
  readonly lineBases: number;
  /** With the line end. */
  readonly lineBytes: number;
}

/** Reads uncompressed bytes. It gives fewer than `length` at the end of the file. */
type ContentReader = (offset: number, length: number) => Uint8Array;

const REMEDY = "Make the index again, or remove it.";

/** `text` is `source`, opened. The reference closes it. */
export async function openIndexedFasta(
  source: DataSource,
  text: SeekableText,
  fai: string | URL,
): Promise<Reference> {
  const layouts = await readFai(fai);
  const read = await contentReader(text, source);
  const { name } = text.file;
  return {
    name,
    lengths: new Map(Array.from(layouts, ([contig, { length }]) => [contig, length])),
    fetch(contig, from, to): Uint8Array {
      const bases = readBases(read, layouts.get(contig)!, from, to);
      if (bases) return bases;
      throw new InputError(
        `${name}: where ${fai} puts ${quote(contig)}, there is other text than DNA. ${REMEDY}`,
      );
    },
    [Symbol.dispose]: () => text[Symbol.dispose](),
  };
}

async function readFai(path: string | URL): Promise<Map<string, ContigLayout>> {
  const layouts = new Map<string, ContigLayout>();
  using input = await openInput(path, "the index");
  await forEachTextLine(input, (text, line) => {
    const [contig, ...numbers] = text.split(/\s+/);
    const [length, offset, lineBases, lineBytes] = numbers.map(Number);
    const isValid = numbers.every((number) => /^\d+$/.test(number)) && lineBytes >= lineBases &&
      (length === 0 || lineBases > 0);
    if (!isValid) {
      throw lineError(input.name, line, `this is not a line of a FASTA index. ${REMEDY}`);
    }
    layouts.set(contig, { length, offset, lineBases, lineBytes });
  });
  return layouts;
}

/** Undefined if the file does not look as the index says. */
function readBases(
  read: ContentReader,
  { offset, lineBases, lineBytes }: ContigLayout,
  from: number,
  to: number,
): Uint8Array | undefined {
  if (from >= to) return new Uint8Array(0);
  const offsetOf = (base: number): number =>
    offset + Math.floor(base / lineBases) * lineBytes + base % lineBases;
  const size = offsetOf(to - 1) + 1 - offsetOf(from);
  const text = read(offsetOf(from), size);
  if (text.length < size) return undefined;

  const bases = new Uint8Array(to - from);
  let leftInLine = lineBases - from % lineBases;
  for (let at = 0, i = 0; at < bases.length;) {
    const lineEnd = Math.min(bases.length, at + leftInLine);
    while (at < lineEnd) bases[at++] = BASE_OF_BYTE[text[i++]];
    // A base where the line should end shows that the file has changed since it was indexed.
    if (at < bases.length && BASE_OF_BYTE[text[i]] !== 0) return undefined;
    i += lineBytes - lineBases;
    leftInLine = lineBases;
  }
  const startsMidLine = BASE_OF_BYTE[read(offset - 1, 1)[0]] !== 0;
  return bases.includes(0) || startsMidLine ? undefined : bases;
}

async function contentReader(text: SeekableText, source: DataSource): Promise<ContentReader> {
  if (!text.isBgzf) return (offset, length) => readSome(text.file, Math.max(offset, 0), length);
  const gzi = freshIndexPath(source, ".gzi");
  const { stored, content } = gzi ? await readGzi(gzi) : scanBlocks(text);
  const contentStarts = Float64Array.from(content);
  return (offset, length) => {
    const first = Math.max(0, upperBound(contentStarts, 0, contentStarts.length, offset) - 1);
    const skipped = offset - contentStarts[first];
    const out = new ByteWriter();
    for (const block of text.blocks(stored[first])) {
      out.copy(block.content);
      if (out.length >= skipped + length) break;
    }
    return out.view().subarray(skipped, skipped + length);
  };
}

/** Per BGZF block, where it starts in the file and in the uncompressed content. */
interface BlockTable {
  readonly stored: number[];
  readonly content: number[];
}

/** A `.gzi` file is a count, and then that pair for each block but the first, all in 64 bits. */
async function readGzi(path: string | URL): Promise<BlockTable> {
  const bytes = await withInput(path, "the index", readAll);
  const view = new DataView(bytes.buffer, bytes.byteOffset);
  const table = { stored: [0], content: [0] };
  for (let at = 8; at + 16 <= bytes.length; at += 16) {
    table.stored.push(Number(view.getBigUint64(at, true)));
    table.content.push(Number(view.getBigUint64(at + 8, true)));
  }
  return table;
}

function scanBlocks(text: SeekableText): BlockTable {
  const table = { stored: [0], content: [0] };
  for (let at = 0; at < text.file.size;) {
    at += text.storedSize(at);
    table.stored.push(at);
    table.content.push(table.content.at(-1)! + contentSize(readSome(text.file, at - 4, 4), 4));
  }
  return table;
}
