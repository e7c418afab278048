/** The index of a sorted BGZF file that `.tbi`, `.bai` and `.csi` files share. */
import { InputError } from "../../runtime/errors.ts";
import { BGZF_EOF_HEX, type BlockStarts, deflateBlocks } from "../../runtime/io/bgzf.ts";
import { ByteWriter } from "../../runtime/io/byte_writer.ts";
import { concatenate } from "../../runtime/io/chunks.ts";
import { fromHex } from "../../runtime/platform/encodings.ts";

/** The smallest bins, and the windows of the linear index, span 2^14 positions. */
export const WINDOW_BITS = 14;
/** The levels below the top bin in `.tbi` and `.bai`. Each has eight times as many bins. */
export const CLASSIC_DEPTH = 5;
/** `.tbi` and `.bai` end here; `.csi` has one more level. */
export const CLASSIC_LIMIT = 2 ** 29;
/** Chunks of one bin that lie closer than this are stored as one. */
const JOIN_DISTANCE = 1 << 15;
/**
 * tabix's settings for a VCF: format, columns of contig, start and end, comment mark, lines to
 * skip.
 */
const VCF_SETTINGS = [2, 1, 2, 0, 35, 0];

interface ContigIndex {
  /** Per bin, the starts and ends of its chunks, which are stretches of records. */
  readonly bins: Map<number, number[]>;
  /** Per window, the first record that overlaps it. */
  readonly windows: number[];
  first: number;
  last: number;
  mapped: number;
  unmapped: number;
}

/** The first bin of a level. Level 0 is the one bin that spans everything. */
export function firstBin(level: number): number {
  return (8 ** level - 1) / 7;
}

/** The smallest bin that holds `[start, end)`, counted from 0: the specification's `reg2bin`. */
export function binOf(start: number, end: number, depth: number = CLASSIC_DEPTH): number {
  for (let level = depth, shift = WINDOW_BITS; level > 0; level--, shift += 3) {
    if (start >> shift === (end - 1) >> shift) return ((1 << 3 * level) - 1) / 7 + (start >> shift);
  }
  return 0;
}

/** Takes records in file order, with their places in the content, before compression. */
export class BinningIndex {
  readonly #contigs: (ContigIndex | undefined)[] = [];
  readonly #depth: number;

  constructor(readonly isCsi: boolean) {
    this.#depth = CLASSIC_DEPTH + +isCsi;
  }

  /** A record on `[start, end)`, counted from 0, whose bytes are `[from, to)`. */
  add(
    contig: number,
    start: number,
    end: number,
    from: number,
    to: number,
    isMapped: boolean = true,
  ): void {
    start = Math.max(start, 0);
    end = Math.max(end, start + 1);
    if (end > CLASSIC_LIMIT && !this.isCsi) {
      throw new InputError(
        `position ${end} is too high for a tabix index. Give the contigs' lengths in the header.`,
      );
    }
    this.#contigs[contig] ??= {
      bins: new Map(),
      windows: [],
      first: from,
      last: to,
      mapped: 0,
      unmapped: 0,
    };
    const index = this.#contigs[contig];
    const bin = binOf(start, end, this.#depth);
    const chunks = index.bins.get(bin);
    const { windows } = index;
    if (!chunks) index.bins.set(bin, [from, to]);
    else if (from - chunks[chunks.length - 1] < JOIN_DISTANCE) chunks[chunks.length - 1] = to;
    else chunks.push(from, to);
    while (windows.length <= (end - 1) >> WINDOW_BITS) windows.push(from);
    index.last = to;
    if (isMapped) index.mapped++;
    else index.unmapped++;
  }

  /** The `.tbi` or `.csi` file of a VCF. It lists only the contigs that have records. */
  forVcf(names: readonly string[], starts: BlockStarts): Uint8Array {
    const used = names.flatMap((_, contig) => this.#contigs[contig] ? [contig] : []);
    const settings = new ByteWriter();
    const listed = new TextEncoder().encode(used.map((i) => `${names[i]}\0`).join(""));
    for (const value of [...VCF_SETTINGS, listed.length]) settings.int32(value);
    settings.copy(listed);
    return compress(this.#encode("TBI\x01", settings.view(), used, starts));
  }

  /** The `.bai` or `.csi` file of a BAM. */
  forBam(contigs: number, starts: BlockStarts): Uint8Array {
    const bytes = this.#encode(
      "BAI\x01",
      new Uint8Array(0),
      Array.from({ length: contigs }, (_, i) => i),
      starts,
    );
    return this.isCsi ? compress(bytes) : bytes;
  }

  #encode(magic: string, settings: Uint8Array, contigs: number[], starts: BlockStarts): Uint8Array {
    const out = new ByteWriter();
    const depth = this.#depth;
    const int64 = (value: bigint): void => {
      out.int32(Number(value & 0xffffffffn));
      out.int32(Number(value >> 32n));
    };
    const offset = (place: number): void => int64(starts.virtualOffset(place));
    out.text(this.isCsi ? "CSI\x01" : magic);
    const header = this.isCsi ? [WINDOW_BITS, depth, settings.length] : [contigs.length];
    for (const value of header) out.int32(value);
    out.copy(settings);
    if (this.isCsi) out.int32(contigs.length);
    for (const index of contigs.map((contig) => this.#contigs[contig])) {
      out.int32(index ? index.bins.size + 1 : 0);
      for (const [bin, chunks] of index?.bins ?? []) {
        out.int32(bin);
        if (this.isCsi) offset(index!.windows[firstWindow(bin, depth)]);
        out.int32(chunks.length / 2);
        chunks.forEach(offset);
      }
      if (index) {
        // One more bin holds the contig's extent and counts.
        out.int32(firstBin(depth + 1) + 1);
        if (this.isCsi) int64(0n);
        out.int32(2);
        [index.first, index.last].forEach(offset);
        [index.mapped, index.unmapped].forEach((count) => int64(BigInt(count)));
      }
      if (this.isCsi) continue;
      out.int32(index?.windows.length ?? 0);
      index?.windows.forEach(offset);
    }

    // The last field counts the records that have no position.
    int64(0n);
    return out.take();
  }
}

function firstWindow(bin: number, depth: number): number {
  let level = 0;
  while (firstBin(level + 1) <= bin) level++;
  return (bin - firstBin(level)) * 8 ** (depth - level);
}

function compress(bytes: Uint8Array): Uint8Array {
  return concatenate([deflateBlocks(bytes), fromHex(BGZF_EOF_HEX)]);
}
