import { InputError } from "../../runtime/errors.ts";
import { readAll, withInput } from "../../runtime/io/input.ts";
import { freshIndexPath } from "../../runtime/io/seekable.ts";
import type { VirtualOffset } from "../../runtime/io/seekable_text.ts";
import type { DataSource } from "../../runtime/io/source.ts";
import type { Region } from "../region.ts";
import { CLASSIC_DEPTH, firstBin, WINDOW_BITS } from "./binning_index.ts";

/** The settings before the names: format, three columns, comment mark and lines to skip. */
const SETTINGS_SIZE = 24;

/** A `.tbi` or `.csi` index, as far as it tells where to start reading. */
export class Tabix {
  /** Per contig that has records, where its bins start in the index. */
  readonly contigs = new Map<string, number>();
  readonly #view: DataView;
  readonly #isCsi: boolean;
  readonly #windowBits: number;
  readonly #depth: number;

  /** The index beside a VCF, if there is one that is up to date. */
  static async beside(source: DataSource): Promise<Tabix | undefined> {
    const path = freshIndexPath(source, ".tbi") ?? freshIndexPath(source, ".csi");
    if (!path) return undefined;
    const bytes = await withInput(path, "the index", readAll);
    try {
      return new Tabix(bytes);
    } catch (cause) {
      throw new InputError(
        `${path}: the index is damaged. Make it again with tabix, or remove it.`,
        { cause },
      );
    }
  }

  private constructor(bytes: Uint8Array) {
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    const decoder = new TextDecoder();
    const magic = decoder.decode(bytes.subarray(0, 4));
    const isCsi = magic === "CSI\x01";
    this.#view = view;
    this.#isCsi = isCsi;
    this.#windowBits = isCsi ? view.getUint32(4, true) : WINDOW_BITS;
    this.#depth = isCsi ? view.getUint32(8, true) : CLASSIC_DEPTH;
    if ((!isCsi && magic !== "TBI\x01") || this.#depth > 10) throw new Error("not an index");

    // The contigs' names follow their total size, and each ends in a zero.
    const namesAt = (isCsi ? 16 : 8) + SETTINGS_SIZE + 4;
    const namesEnd = namesAt + view.getUint32(namesAt - 4, true);
    const names = decoder.decode(bytes.subarray(namesAt, namesEnd)).split("\0").slice(0, -1);
    let at = isCsi ? namesEnd + 4 : namesEnd;
    for (const name of names) {
      this.contigs.set(name, at);
      at = this.#forEachBin(at, () => {});
      if (!isCsi) at += 4 + 8 * view.getUint32(at, true);
    }
    if (at > bytes.length) throw new Error("it ends early");
  }

  /** An offset at or before the first record that overlaps the region; undefined if none does. */
  firstOffset({ contig, start, end }: Region): VirtualOffset | undefined {
    const view = this.#view;
    const from = this.contigs.get(contig);
    const overlapping: [number, number][] = [];
    if (from === undefined) return undefined;
    const windowsAt = this.#forEachBin(from, (bin, chunksAt, count) => {
      let level = 0;
      while (firstBin(level + 1) <= bin && level <= this.#depth) level++;
      const size = 2 ** (this.#windowBits + 3 * (this.#depth - level));
      const left = (bin - firstBin(level)) * size;
      if (level <= this.#depth && left < Math.max(end, 1) && left + size >= start) {
        overlapping.push([chunksAt, count]);
      }
    });

    // The linear index, which only `.tbi` has, rules out the chunks that end before the region.
    const windows = this.#isCsi ? 0 : view.getUint32(windowsAt, true);
    const window = Math.min(Math.max(start - 1, 0) >> WINDOW_BITS, windows - 1);
    const minOffset = window < 0 ? 0n : view.getBigUint64(windowsAt + 4 + 8 * window, true);

    let first: bigint | undefined;
    for (const [chunksAt, count] of overlapping) {
      for (let at = chunksAt; at < chunksAt + 16 * count; at += 16) {
        const offset = view.getBigUint64(at, true);
        if (view.getBigUint64(at + 8, true) > minOffset && offset < (first ?? offset + 1n)) {
          first = offset;
        }
      }
    }
    if (first === undefined) return undefined;
    if (first < minOffset) first = minOffset;
    return [Number(first >> 16n), Number(first & 0xffffn)];
  }

  /** Returns where the contig's bins end. */
  #forEachBin(at: number, visit: (bin: number, chunksAt: number, count: number) => void): number {
    const view = this.#view;
    const header = this.#isCsi ? 16 : 8;
    let bins = view.getUint32(at, true);
    for (at += 4; bins > 0; bins--) {
      const count = view.getUint32(at + header - 4, true);
      visit(view.getUint32(at, true), at + header, count);
      at += header + 16 * count;
    }
    return at;
  }
}
