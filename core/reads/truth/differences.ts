import {
  ALIGNED,
  appendOp,
  DELETED,
  DIFFERENT,
  SAME,
  SOFT_CLIP,
} from "../../formats/alignments/record.ts";
import { IntList } from "../../runtime/collections/int_list.ts";
import { ByteWriter } from "../../runtime/io/byte_writer.ts";
import type { AlignedPart } from "../sequencer/true_alignment.ts";

const N = 78;
const CARET = 94;

/** Compares reads with the reference, for their CIGAR, MD and NM. The object is reused. */
export class Differences {
  readonly cigar = new IntList();
  readonly md = new ByteWriter();
  count = 0;
  #reference: Uint8Array | undefined;
  #referenceView!: DataView;

  constructor(private readonly spellsMatches: boolean) {}

  /** For a part that is known to be the reference's own bases. */
  setNone(length: number): void {
    this.cigar.length = 0;
    this.cigar.push((length << 4) | (this.spellsMatches ? SAME : ALIGNED));
    this.md.length = 0;
    this.md.number(length);
    this.count = 0;
  }

  /**
   * The read's bases start at `at`, and go along the reference. As in samtools, N matches nothing.
   */
  find(part: AlignedPart, read: DataView, at: number, hasN: boolean): void {
    const { reference, referenceStart } = part.segment;
    const { cigar, md, spellsMatches } = this;
    if (reference !== this.#reference) {
      this.#reference = reference;
      this.#referenceView = new DataView(reference.buffer, reference.byteOffset, reference.length);
    }
    const view = this.#referenceView;
    let on = part.position - referenceStart;
    let matched = 0;
    let count = 0;
    cigar.length = 0;
    md.length = 0;
    for (let i = 0; i < part.cigar.length; i++) {
      const kind = part.cigar.data[i] & 15;
      const size = part.cigar.data[i] >>> 4;
      if (kind < SAME) {
        appendOp(cigar, kind, size);
        if (kind !== SOFT_CLIP) count += size;
        if (kind !== DELETED) at += size;
        else {
          md.number(matched);
          md.byte(CARET);
          md.copy(reference, on, on + size);
          on += size;
          matched = 0;
        }
        continue;
      }
      for (const end = at + size; at < end; at++, on++) {
        const from = at;
        // Most bases match, so they are compared four at a time where no N can be among them.
        while (!hasN && at + 4 <= end && read.getInt32(at, true) === view.getInt32(on, true)) {
          at += 4;
          on += 4;
        }
        while (at < end && read.getUint8(at) === reference[on] && reference[on] !== N) {
          at++;
          on++;
        }
        matched += at - from;
        appendOp(cigar, spellsMatches ? SAME : ALIGNED, at - from);
        if (at === end) break;
        appendOp(cigar, spellsMatches ? DIFFERENT : ALIGNED, 1);
        md.number(matched);
        md.byte(reference[on]);
        matched = 0;
        count++;
      }
    }
    md.number(matched);
    this.count = count;
  }
}
