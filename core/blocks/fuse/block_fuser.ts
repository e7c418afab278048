import { isReferenceBlock } from "../../formats/vcf/extent.ts";
import { CHROM, MAX_POSITION, type VcfRecord } from "../../formats/vcf/record.ts";
import { quote } from "../../runtime/errors.ts";
import type { LineCursor } from "../../runtime/io/lines.ts";
import type { FuseRule } from "../options.ts";
import { EntryBuilder } from "../order/entries.ts";
import type { ReorderBuffer } from "../order/reorder.ts";
import { checkSampleColumn, Layouts } from "./fields.ts";
import { ReferenceBlock } from "./reference_block.ts";
import { SameLayoutScanner } from "./same_layout_scanner.ts";
import { NO_BLOCK, TrailingStart } from "./trailing_start.ts";

/** What was read. */
export interface RecordCounts {
  /** The blocks and the calls that were read. */
  blocks: number;
  calls: number;
  /** The blocks that are left after fusing. */
  blocksWritten: number;
}

export interface FuserSetup {
  readonly samples: readonly string[];
  /** The cohort's number for the first of them. */
  readonly firstSample: number;
  /** Without a rule, blocks stay as they are. */
  readonly rule: FuseRule | undefined;
  /** The reference's base at a position of the record's contig. */
  readonly baseAt: (record: VcfRecord, position: number) => number;
  readonly counts: RecordCounts;
}

/**
 * Takes one file's records in order of start, and keeps a block open per sample while it can grow.
 */
export class BlockFuser {
  readonly #open: ReferenceBlock[];
  /** Per sample, the end of its last block on this contig, and that block's line. */
  readonly #covered: Float64Array;
  readonly #coveredBy: Float64Array;
  readonly #trailing: TrailingStart;
  readonly #layouts: Layouts;
  readonly #entry = new EntryBuilder();
  readonly #scanner = new SameLayoutScanner();
  #wasBlock = false;
  #spare: ReferenceBlock;
  #contig = 0;
  #locus = 0;
  #rank = 0;

  constructor(private readonly setup: FuserSetup, private readonly reorder: ReorderBuffer) {
    const { samples, rule = { bands: [], bandBy: undefined, floor: false, maxLength: Infinity } } =
      setup;
    this.#open = samples.map(() => new ReferenceBlock(rule));
    this.#spare = new ReferenceBlock(rule);
    this.#covered = new Float64Array(samples.length).fill(-1);
    this.#coveredBy = new Float64Array(samples.length);
    this.#trailing = new TrailingStart(samples.length);
    this.#layouts = new Layouts(rule.bandBy);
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
    while (starts[first] !== NO_BLOCK && this.#open[first].end + 1 < locus) {
      this.#close(first);
      first = this.#trailing.first();
    }
    return Math.min(locus, starts[first]);
  }

  /** Takes a sample's record at the current locus, in the form of a single-sample gVCF. */
  add(sample: number, record: VcfRecord, end: number): void {
    const { rule, counts } = this.setup;
    this.#wasBlock = isReferenceBlock(record);
    if (!this.#wasBlock) {
      counts.calls++;
      return this.#passThrough(sample, record, end, false);
    }
    counts.blocks++;
    if (record.position <= this.#covered[sample]) throw this.#overlapError(sample, record);
    this.#covered[sample] = end;
    this.#coveredBy[sample] = record.line;
    if (!rule) return this.#passThrough(sample, record, end, true);
    const layout = this.#layouts.of(record);

    // The record is one piece, unless `maxLength` cuts it into several.
    for (let start = record.position; start <= end;) {
      const block = this.#spare;
      const open = this.#open[sample];
      block.read(record, layout, end, this.#rank);
      const continues = start === record.position && this.#trailing.starts[sample] !== NO_BLOCK &&
        start - open.start < rule.maxLength && open.isContinuedBy(block);
      const last = Math.min(end, (continues ? open.start : start) + rule.maxLength - 1);
      if (start > record.position || last < end) {
        block.cut(start, last, this.setup.baseAt(record, start));
      }
      if (continues) open.absorb(block);
      else {
        this.#close(sample);
        // The two objects trade places, so that no block allocates.
        this.#open[sample] = block;
        this.#spare = open;
        this.#trailing.set(sample, start);
      }
      start = last + 1;
    }
  }

  /**
   * After a single sample's block, fuses the lines that continue it in the same form.
   * Returns the POS of the last of them, or 0.
   */
  addSameLayoutLines(lines: LineCursor, record: VcfRecord): number {
    const { rule, counts } = this.setup;
    const open = this.#open[0];
    const scanner = this.#scanner;
    if (!rule || !this.#wasBlock || lines.resumeAt < 0) return 0;
    const end = Math.min(MAX_POSITION, open.start + rule.maxLength - 1) | 0;
    const to = open.absorbSameLayoutLines(scanner, lines.bytes, lines.resumeAt, end);
    if (to === lines.resumeAt) return 0;
    lines.skip(to, scanner.lines);
    counts.blocks += scanner.lines;
    this.#covered[0] = open.end;
    this.#coveredBy[0] = record.line && record.line + scanner.lines;
    return scanner.lastStart;
  }

  endContig(): void {
    for (let sample = 0; sample < this.#open.length; sample++) this.#close(sample);
    this.#covered.fill(-1);
    this.reorder.endContig();
  }

  #passThrough(sample: number, record: VcfRecord, end: number, isBlock: boolean): void {
    checkSampleColumn(record);
    this.#entry.begin().copy(record.bytes, record.starts[CHROM], record.end);
    this.reorder.add(
      this.#entry.finish(
        this.#contig,
        record.position,
        this.setup.firstSample + sample,
        this.#rank,
        end,
        isBlock,
      ),
    );
  }

  #close(sample: number): void {
    if (this.#trailing.starts[sample] === NO_BLOCK) return;
    const block = this.#open[sample];
    this.#trailing.set(sample, NO_BLOCK);
    block.write(this.#entry.begin());
    this.reorder.add(
      this.#entry.finish(
        this.#contig,
        block.start,
        this.setup.firstSample + sample,
        block.rank,
        block.end,
        true,
      ),
    );
  }

  #overlapError(sample: number, record: VcfRecord): Error {
    const name = quote(this.setup.samples[sample]);
    const line = this.#coveredBy[sample];
    const earlier = line > 0 ? `the one in line ${line}` : "the one before";
    return record.error(
      `a block of ${name} starts at ${record.position}, but ${earlier} ` +
        `runs to ${this.#covered[sample]}. A sample's blocks must not overlap.`,
    );
  }
}
