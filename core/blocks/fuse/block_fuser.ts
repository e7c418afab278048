import { isReferenceBlock, recordEnd } from "../../formats/vcf/extent.ts";
import { CHROM, MAX_POSITION, VcfRecord } from "../../formats/vcf/record.ts";
import { quote } from "../../runtime/errors.ts";
import type { LineCursor } from "../../runtime/io/lines.ts";
import { FormatCache } from "../format_cache.ts";
import type { FuseRule } from "../options.ts";
import { EntryBuilder } from "../order/entries.ts";
import type { ReorderBuffer } from "../order/reorder.ts";
import type { RecordCounts } from "../record_counts.ts";
import { checkSampleColumn, Layout } from "./fields.ts";
import { type HeldRecord, overlay, type Piece } from "./overlaps.ts";
import { ReferenceBlock } from "./reference_block.ts";
import { SameLayoutScanner } from "./same_layout_scanner.ts";
import { NO_BLOCK, TrailingStart } from "./trailing_start.ts";

export interface FuserSetup {
  readonly samples: readonly string[];
  /** The cohort's number for the first of them. */
  readonly firstSample: number;
  /** Without a rule, blocks are not fused. */
  readonly rule: FuseRule | undefined;
  /** Whether blocks that overlap are refused. If not, they are trimmed. */
  readonly isStrict: boolean;
  /** The reference's base at a position of the record's contig; undefined if that is not known. */
  readonly baseAt: (record: VcfRecord, position: number) => number | undefined;
  readonly counts: RecordCounts;
}

const NO_FUSING: FuseRule = {
  ...{ bands: [], bandBy: undefined, floor: false, maxLength: Infinity },
  areDefault: true,
};
const N = 78;

/** What is kept of one sample, besides its open block. */
class SampleState {
  /** The end of its blocks so far on this contig. */
  covered = -1;
  /** The line that the open block ends with: `bytes[from..to)`, its number and its rank. */
  bytes: Uint8Array = new Uint8Array(0);
  from = 0;
  to = 0;
  line = 0;
  rank = 0;
  /** What follows the open block, up to `covered`: the rest of a cut or overlapped record. */
  pending: Piece[] = [];

  constructor(public open: ReferenceBlock) {}
}

/**
 * Takes one file's records in order of start, and keeps a block open per sample while it can grow.
 */
export class BlockFuser {
  readonly #samples: SampleState[];
  readonly #trailing: TrailingStart;
  readonly #layouts: FormatCache<Layout>;
  readonly #entry = new EntryBuilder();
  readonly #scanner = new SameLayoutScanner();
  readonly #maxLength: number;
  #wasBlock = false;
  #spare: ReferenceBlock;
  #contig = 0;
  #locus = 0;
  #rank = 0;

  constructor(private readonly setup: FuserSetup, private readonly reorder: ReorderBuffer) {
    const { samples, rule = NO_FUSING, counts } = setup;
    const newBlock = (): ReferenceBlock => new ReferenceBlock(rule, counts.lostFields);
    this.#samples = samples.map(() => new SampleState(newBlock()));
    this.#spare = newBlock();
    this.#maxLength = rule.maxLength;
    this.#trailing = new TrailingStart(samples.length);
    this.#layouts = new FormatCache((keys) => {
      const layout = new Layout(keys, rule);
      counts.bandKeys.add(layout.bandKey ?? "");
      return layout;
    });
  }

  /** Call before each row's records. */
  moveTo(contig: number, locus: number): void {
    if (contig !== this.#contig) {
      this.endContig();
      this.#contig = contig;
    }
    this.#rank = locus === this.#locus ? this.#rank + 1 : 0;
    this.#locus = locus;
    if (this.#rank === 0 && this.reorder.holdsBefore(locus)) {
      this.reorder.release(this.trailingStart());
    }
  }

  /** No entry that is still to come starts before this. */
  trailingStart(): number {
    const { starts } = this.#trailing;
    const locus = this.#locus;
    let first = this.#trailing.first();
    // A block that ends just before the locus can still grow.
    while (starts[first] !== NO_BLOCK && this.#samples[first].open.end + 1 < locus) {
      if (this.#samples[first].pending.length > 0) this.#takePending(first);
      else this.#close(first);
      first = this.#trailing.first();
    }
    return Math.min(locus, starts[first]);
  }

  /** Takes a sample's record at the current locus, in the form of a single-sample gVCF. */
  add(sample: number, record: VcfRecord, end: number): void {
    const { rule, isStrict, counts } = this.setup;
    const state = this.#samples[sample];
    const { position } = record;
    this.#wasBlock = isReferenceBlock(record);
    if (!this.#wasBlock) {
      counts.calls++;
      return this.#passThrough(sample, record, end, false);
    }
    counts.blocks++;
    while (state.pending.length > 0 && state.pending[0].start < position) this.#takePending(sample);
    if (position <= state.covered) {
      if (isStrict) throw this.#overlapError(sample, record);
      this.#trimOverlap(sample, record, end);
    } else if (!rule && isStrict) {
      // Nothing can change this block, so it need not hold back those of other samples.
      state.line = record.line;
      this.#passThrough(sample, record, end, true);
    } else {
      const last = this.#take(sample, record, end, this.#rank, position, end);
      if (last < end) state.pending.push({ held: this.#hold(record, end), start: last + 1, end });
    }
    state.covered = Math.max(state.covered, end);
  }

  /**
   * After a single sample's block, fuses the lines that continue it in the same form.
   * Returns the POS of the last of them, or 0.
   */
  addSameLayoutLines(lines: LineCursor, record: VcfRecord): number {
    const { rule, counts } = this.setup;
    const state = this.#samples[0];
    const { open } = state;
    const scanner = this.#scanner;
    if (!rule || !this.#wasBlock || lines.resumeAt < 0 || state.pending.length > 0) return 0;
    const end = Math.min(MAX_POSITION, open.start + rule.maxLength - 1) | 0;
    const to = open.absorbSameLayoutLines(scanner, lines.bytes, lines.resumeAt, end);
    if (to === lines.resumeAt) return 0;
    lines.skip(to, scanner.lines);
    counts.blocks += scanner.lines;
    state.covered = open.end;
    state.bytes = lines.bytes;
    state.from = scanner.lastLineAt;
    state.to = to - 1;
    state.line = record.line && record.line + scanner.lines;
    state.rank = 0;
    return scanner.lastStart;
  }

  endContig(): void {
    this.#samples.forEach((state, sample) => {
      while (state.pending.length > 0) this.#takePending(sample);
      this.#close(sample);
      state.covered = -1;
    });
    this.reorder.endContig();
  }

  /**
   * Fuses `[start, end]` of a record that reaches to `recordEnd`, or as much of that as the maximum
   * length allows. Returns the last base that it has taken.
   */
  #take(
    sample: number,
    record: VcfRecord,
    recordEnd: number,
    rank: number,
    start: number,
    end: number,
  ): number {
    const state = this.#samples[sample];
    const { open } = state;
    const block = this.#spare;
    block.read(record, this.#layouts.of(record), recordEnd, rank);
    if (start > record.position) block.cut(start, end, N);
    const continues = this.setup.rule !== undefined && this.#trailing.starts[sample] !== NO_BLOCK &&
      start - open.start < this.#maxLength && open.isContinuedBy(block);
    const last = Math.min(end, (continues ? open.start : start) + this.#maxLength - 1);
    if (start > record.position || last < recordEnd) {
      const base = this.setup.baseAt(record, start);
      if (base === undefined && !continues) this.setup.counts.unknownBases++;
      block.cut(start, last, base ?? N);
    }

    if (continues) open.absorb(block);
    else {
      this.#close(sample);
      // The two objects trade places, so that no block allocates.
      state.open = block;
      this.#spare = open;
      this.#trailing.set(sample, start);
    }
    state.bytes = record.bytes;
    state.from = record.starts[CHROM];
    state.to = record.end;
    state.line = record.line;
    state.rank = rank;
    return last;
  }

  #takePending(sample: number): void {
    const { pending } = this.#samples[sample];
    const { held, start, end } = pending[0];
    const last = this.#take(sample, held.record, held.end, held.rank, start, end);
    if (last < end) pending[0] = { held, start: last + 1, end };
    else pending.shift();
  }

  /** The open block gives back its bases from the record's start on, unless it keeps them all. */
  #trimOverlap(sample: number, record: VcfRecord, end: number): void {
    const state = this.#samples[sample];
    const { open } = state;
    const { position } = record;
    const earlier = new VcfRecord(record.file);
    earlier.line = state.line;
    earlier.split(state.bytes, state.from, state.to);
    const held = this.#hold(earlier, recordEnd(earlier), state.rank);
    const given = position <= open.end ? [{ held, start: position, end: open.end }] : [];
    state.pending = overlay([...given, ...state.pending], this.#hold(record, end));
    this.setup.counts.overlaps++;

    if (state.pending[0].held === held) state.pending.shift();
    else {
      if (position <= open.start) this.#trailing.set(sample, NO_BLOCK);
      else if (position <= open.end) open.endAt(position - 1);
      this.#takePending(sample);
    }
  }

  /** The reader uses its record again, but not that record's bytes. */
  #hold(own: VcfRecord, end: number, rank: number = this.#rank): HeldRecord {
    const record = new VcfRecord(own.file);
    record.line = own.line;
    record.split(own.bytes, own.starts[CHROM], own.end);
    this.#spare.read(record, this.#layouts.of(record), end, rank);
    return { record, end, rank, confidence: this.#spare.confidence };
  }

  #passThrough(sample: number, record: VcfRecord, end: number, isBlock: boolean): void {
    checkSampleColumn(record);
    this.#entry.begin().copy(record.bytes, record.starts[CHROM], record.end);
    this.#finishEntry(sample, record.position, this.#rank, end, isBlock);
  }

  #close(sample: number): void {
    if (this.#trailing.starts[sample] === NO_BLOCK) return;
    const block = this.#samples[sample].open;
    this.#trailing.set(sample, NO_BLOCK);
    block.write(this.#entry.begin());
    this.#finishEntry(sample, block.start, block.rank, block.end, true);
  }

  #finishEntry(sample: number, start: number, rank: number, end: number, isBlock: boolean): void {
    const number = this.setup.firstSample + sample;
    this.reorder.add(this.#entry.finish(this.#contig, start, number, rank, end, isBlock));
  }

  #overlapError(sample: number, record: VcfRecord): Error {
    const name = quote(this.setup.samples[sample]);
    const { line, covered } = this.#samples[sample];
    const earlier = line > 0 ? `the one in line ${line}` : "the one before";
    return record.error(
      `a block of ${name} starts at ${record.position}, but ${earlier} ` +
        `runs to ${covered}. A sample's blocks must not overlap.`,
    );
  }
}
