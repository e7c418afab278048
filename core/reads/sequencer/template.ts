import { BYTE_OF_CODE, CODE_OF_BYTE, NOT_A_BASE } from "../../formats/bases.ts";
import { countGcBefore } from "../genome/gc_content.ts";
import type { LoadedSegment } from "../genome/molecule.ts";
import { spellSample } from "../genome/nodes.ts";
import { MAX_HOMOPOLYMER } from "./model.ts";

export const COMPLEMENT: Uint8Array = CODE_OF_BYTE.map((code) =>
  BYTE_OF_CODE[code === NOT_A_BASE ? code : 3 - code]
);

/** By two letters, the first in the low byte: their reverse complement. */
const PAIR_COMPLEMENT = new Uint16Array(1 << 16);
for (const first of BYTE_OF_CODE) {
  for (const second of BYTE_OF_CODE) {
    PAIR_COMPLEMENT[first | (second << 8)] = COMPLEMENT[second] | (COMPLEMENT[first] << 8);
  }
}

/** Writes the reverse complement of `length` bases. The two parts must not overlap. */
export function reverseComplement(
  source: DataView,
  from: number,
  length: number,
  target: DataView,
  at: number,
): void {
  let i = 0;
  for (; i + 4 <= length; i += 4) {
    const word = source.getInt32(from + length - 4 - i, true);
    const turned = PAIR_COMPLEMENT[word >>> 16] | (PAIR_COMPLEMENT[word & 0xffff] << 16);
    target.setInt32(at + i, turned, true);
  }
  for (; i < length; i++) {
    target.setUint8(at + i, COMPLEMENT[source.getUint8(from + length - 1 - i)]);
  }
}

/** The bases of `[start, end)` of a molecule: the forward strand, and then the reverse one. */
export class Template {
  readonly start: number;
  readonly end: number;
  readonly bases: Uint8Array;
  readonly view: DataView;
  readonly hasN: boolean;
  #homopolymers: Uint8Array | undefined;
  #gcBefore: Int32Array | undefined;

  constructor(readonly segments: readonly LoadedSegment[]) {
    this.start = segments[0].start;
    this.end = segments.at(-1)!.end;
    const length = this.end - this.start;
    // Reads are copied eight bytes at a time, so a few more are read.
    const bases = new Uint8Array(2 * length + 8);
    const view = new DataView(bases.buffer);
    for (const { start, end, from, isReversed, nodes, reference, referenceStart } of segments) {
      const forwardAt = start - this.start;
      const reverseAt = length + this.end - end;
      const [own, other] = isReversed ? [reverseAt, forwardAt] : [forwardAt, reverseAt];
      spellSample(nodes, from, from + end - start, reference, referenceStart, bases.subarray(own));
      reverseComplement(view, own, end - start, view, other);
    }
    this.bases = bases;
    this.view = view;
    this.hasN = bases.subarray(0, length).includes(BYTE_OF_CODE[NOT_A_BASE]);
  }

  /** Where in `bases` a read starts that goes right from a boundary of the molecule, or left. */
  offsetOf(boundary: number, isReverse: boolean): number {
    // Positions on a molecule are floats. As an integer, an offset is quicker in the loops that
    // copy.
    return (isReverse ? 2 * this.end - this.start - boundary : boundary - this.start) | 0;
  }

  /** Per base, the length of its homopolymer less one, up to that of `MAX_HOMOPOLYMER`. */
  get homopolymers(): Uint8Array {
    if (this.#homopolymers) return this.#homopolymers;
    const length = this.end - this.start;
    const runs = new Uint8Array(2 * length);
    markHomopolymers(this.bases.subarray(0, length), runs);
    runs.copyWithin(length, 0, length).subarray(length).reverse();
    this.#homopolymers = runs;
    return runs;
  }

  /** The share of G and C in a part of the molecule. */
  gcShare(start: number, end: number): number {
    this.#gcBefore ??= countGcBefore(this.bases.subarray(0, this.end - this.start));
    return (this.#gcBefore[end - this.start] - this.#gcBefore[start - this.start]) / (end - start);
  }
}

/** Gives each base the length of its homopolymer less one, up to that of `MAX_HOMOPOLYMER`. */
export function markHomopolymers(bases: Uint8Array, runs: Uint8Array): void {
  // The masks stand in for branches, which random bases would make unpredictable.
  for (let i = 1, earlier = 0; i < bases.length; i++) {
    const isSame = ((bases[i] ^ bases[i - 1]) - 1) >> 31;
    earlier = Math.min(earlier + 1, MAX_HOMOPOLYMER - 1) & isSame;
    runs[i] = earlier;
  }
  for (let i = bases.length - 2, run = runs[i + 1]; i >= 0; i--) {
    const isSame = ((bases[i] ^ bases[i + 1]) - 1) >> 31;
    run = (run & isSame) | (runs[i] & ~isSame);
    runs[i] = run;
  }
}
