/**
 * Writes a sorted VCF. Under a name that ends in `.gz` it is BGZF, with a tabix index beside it.
 */
import { BlockStarts } from "../../runtime/io/bgzf.ts";
import type { BgzfCodec } from "../../runtime/io/bgzf_codec.ts";
import { ByteWriter } from "../../runtime/io/byte_writer.ts";
import type { Chunks } from "../../runtime/io/chunks.ts";
import {
  type Destination,
  isGzipPath,
  isRegularFile,
  pathOf,
} from "../../runtime/io/destination.ts";
import { LF } from "../../runtime/io/lines.ts";
import { type Output, writeOutputs } from "../../runtime/io/output.ts";
import { BinningIndex, CLASSIC_LIMIT } from "../index/binning_index.ts";

/** Collects the rows of a VCF, and tells the index where each is. */
export class RowSink {
  readonly out = new ByteWriter();
  rows = 0;
  /** The bytes that were taken before those in `out`. */
  #taken = 0;

  constructor(private readonly index?: BinningIndex) {}

  /** Ends the row that starts at `from` in `out`, and covers `[start, end]`. */
  endRow(contig: number, start: number, end: number, from: number): void {
    this.out.byte(LF);
    this.rows++;
    this.index?.add(contig, start - 1, end, this.#taken + from, this.#taken + this.out.length);
  }

  /** Whether it holds enough to pass on. */
  get isFull(): boolean {
    return this.out.length >= CHUNK_SIZE;
  }

  /**
   * With an index, the bytes go to `BgzfCodec.deflate`, and so need last only until the next row.
   */
  take(): Uint8Array {
    const { out } = this;
    this.#taken += out.length;
    if (!this.index) return out.take();
    const bytes = out.view();
    out.length = 0;
    return bytes;
  }
}

const CHUNK_SIZE = 1 << 19;

export interface VcfContent {
  /** The names of the contigs that `endRow` numbers. The list may grow while the text is made. */
  readonly contigs: readonly string[];
  /** Decides between a `.tbi` index and a `.csi` one, which reaches further. */
  readonly longestContig: number;
  /** Makes the header and the rows, through `sink`. */
  text(sink: RowSink): Chunks;
}

/** The indexes of which `writeIndexedVcf` will write one. */
export function vcfIndexPaths(destination: Destination): string[] {
  if (!isGzipPath(destination)) return [];
  return [".tbi", ".csi"].map((extension) => pathOf(destination) + extension);
}

/** Returns the number of rows. */
export async function writeIndexedVcf(
  destination: Destination,
  content: VcfContent,
  { codec, signal }: { codec: BgzfCodec; signal?: AbortSignal },
): Promise<number> {
  const { outputs, sink } = await indexedVcfOutputs(destination, content, codec);
  await writeOutputs(outputs, signal);
  return sink.rows;
}

/** The VCF and its index, to be written in this order. A pipe gets no index. */
export async function indexedVcfOutputs(
  destination: Destination,
  { contigs, longestContig, text }: VcfContent,
  codec: BgzfCodec,
): Promise<{ outputs: Output[]; sink: RowSink }> {
  if (!isGzipPath(destination)) {
    const sink = new RowSink();
    return { outputs: [{ destination, chunks: text(sink) }], sink };
  }

  const index = new BinningIndex(longestContig > CLASSIC_LIMIT);
  const sink = new RowSink(index);
  const starts = new BlockStarts();
  const outputs: Output[] = [{
    destination,
    chunks: codec.deflate(text(sink), starts),
    isEncoded: true,
  }];
  function* indexBytes(): Generator<Uint8Array> {
    yield index.forVcf(contigs, starts);
  }
  if (await isRegularFile(destination)) {
    const [tbi, csi] = vcfIndexPaths(destination);
    outputs.push({ destination: index.isCsi ? csi : tbi, chunks: indexBytes() });
  }
  return { outputs, sink };
}
