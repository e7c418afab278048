import { BYTE_OF_CODE, CODE_OF_BYTE, NOT_A_BASE } from "../../formats/bases.ts";
import { IntList } from "../../runtime/collections/int_list.ts";
import type { Random } from "../../runtime/random.ts";
import { ReadAlignment, spellSample } from "../genome/nodes.ts";
import type { LoadedSlice } from "../sampling/plan.ts";
import type { QualitySampler } from "./qualities.ts";

export const COMPLEMENT: Uint8Array = CODE_OF_BYTE.map((code) =>
  BYTE_OF_CODE[code === NOT_A_BASE ? code : 3 - code]
);

/** The bases that a slice's fragments come from: the forward strand, and then the reverse one. */
export class Template {
  readonly bases: Uint8Array;
  readonly view: DataView;
  readonly referenceView: DataView;
  readonly hasN: boolean;

  constructor(readonly slice: LoadedSlice) {
    const { nodes, from, to, reference, referenceStart } = slice;
    const length = to - from;
    // Reads are copied eight bytes at a time, so a few more are read.
    const bases = new Uint8Array(2 * length + 8);
    spellSample(nodes, from, to, reference, referenceStart, bases);
    for (let i = 0; i < length; i++) bases[2 * length - 1 - i] = COMPLEMENT[bases[i]];
    this.bases = bases;
    this.view = new DataView(bases.buffer);
    this.referenceView = new DataView(reference.buffer, reference.byteOffset, reference.length);
    this.hasN = bases.includes(BYTE_OF_CODE[NOT_A_BASE]);
  }
}

/** One read of the current fragment. The object is reused. */
export class Mate {
  readonly alignment = new ReadAlignment();
  isReverse = false;
  /** Where its bases are in the template: along the reference, and as they were sequenced. */
  forwardAt = 0;
  sequencedAt = 0;
  /** Per sequencing error, in order of cycle: the cycle times 256, plus the wrong base. */
  readonly errors = new IntList(16);

  constructor(readonly length: number, readonly qualities: QualitySampler) {}

  /** Becomes the read of the sample's bases from `start` on. */
  draw({ slice, bases }: Template, start: number, isReverse: boolean, random: Random): void {
    const { qualities, errors, length } = this;
    this.isReverse = isReverse;
    this.forwardAt = start - slice.from;
    this.sequencedAt = isReverse
      ? 2 * (slice.to - slice.from) - this.forwardAt - length
      : this.forwardAt;
    this.alignment.align(slice.nodes, start, length);
    qualities.next();
    errors.length = 0;
    for (let i = 0; i < qualities.errors.length; i++) {
      const cycle = qualities.errors.data[i];
      const code = CODE_OF_BYTE[bases[this.sequencedAt + cycle]];
      if (code !== NOT_A_BASE) {
        errors.push((cycle << 8) | BYTE_OF_CODE[(code + 1 + random.below(3)) & 3]);
      }
    }
  }

  /** Where error `i`, counted along the reference, is in the read as the reference has it. */
  errorOffset(i: number): number {
    const { errors } = this;
    return this.isReverse
      ? this.length - 1 - (errors.data[errors.length - 1 - i] >> 8)
      : errors.data[i] >> 8;
  }
}
