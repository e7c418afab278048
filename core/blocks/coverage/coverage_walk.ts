import { widen } from "../../formats/intervals.ts";
import { altCount } from "../../formats/vcf/alleles.ts";
import { MISSING_ALLELE } from "../../formats/vcf/genotype.ts";
import { MAX_POSITION } from "../../formats/vcf/record.ts";
import { formatCount } from "../../runtime/errors.ts";
import { warn } from "../../runtime/task.ts";
import { isWeak } from "../dense/block_cells.ts";
import type { Cohort } from "../input/cohort.ts";
import type { NamedInterval } from "../input/regions.ts";
import type { CoverageOptions } from "../options.ts";
import {
  CONTIG,
  END,
  type EntryBatch,
  IS_BLOCK,
  nextEntry,
  SAMPLE,
  START,
} from "../order/entries.ts";
import { EntryRecord } from "../order/entry_record.ts";
import type { CallableSweep } from "./callable_sweep.ts";
import { ContigCoverage, type CoverageSetup } from "./contig_coverage.ts";

/** Goes through a cohort's entries, contig by contig, and judges each. */
export class CoverageWalk {
  callableBases = 0;
  readonly targetBases: number | undefined;
  readonly #own = new EntryRecord();
  /** By contig, the targets that are still to be reported. */
  readonly #targets: Map<string, NamedInterval[]>;
  /** The records that lack a quality, or a depth, that they must have. */
  readonly #lacking = { quality: 0, depth: 0 };

  constructor(
    private readonly cohort: Cohort,
    private readonly setup: CoverageSetup,
    private readonly options: CoverageOptions,
  ) {
    const { header } = cohort;
    const wanted = cohort.targets ?? header.contigOrder().map(wholeContig);
    const targets = wanted.map((target) => ({
      ...target,
      start: Math.max(0, target.start),
      end: target.end < MAX_POSITION ? target.end : header.lengthOf(target.contig) ?? MAX_POSITION,
    }));
    this.#targets = Map.groupBy(targets, ({ contig }) => contig);
    const joined = [...this.#targets.values()].flatMap((own) => widen(own, 0));
    const isKnown = joined.length > 0 && joined.every(({ end }) => end < MAX_POSITION);
    this.targetBases = isKnown
      ? joined.reduce((sum, { start, end }) => sum + end - start, 0)
      : undefined;
  }

  /** It pauses whenever `isFull` says that there is text to pass on. */
  async *steps(isFull: () => boolean): AsyncGenerator<void> {
    const { cohort, setup } = this;
    const places = new Map(setup.samples.map((name, i) => [name, i]));
    const numbers = cohort.header.samples.map((name) => places.get(name));
    let current: ContigCoverage | undefined;
    for await (const batch of cohort.entries()) {
      for (let at = 0; at < batch.length; at = nextEntry(batch, at)) {
        const contig = cohort.contigs[batch[at + CONTIG]];
        if (contig !== current?.contig) {
          if (current) yield* this.#finish(current, isFull);
          current = this.#begin(contig);
        }
        const sample = numbers[batch[at + SAMPLE]];
        if (sample === undefined) continue;
        while (!current.stepTo(Math.max(0, batch[at + START] - 1))) if (isFull()) yield;
        this.#add(current.sweep, sample, batch, at);
      }
      if (isFull()) yield;
    }
    if (current) yield* this.#finish(current, isFull);
    // A region without a record is reported too, but of the whole genome only the contigs that have
    // some.
    for (const contig of cohort.targets ? [...this.#targets.keys()] : []) {
      yield* this.#finish(this.#begin(contig), isFull);
    }

    for (const [field, count] of Object.entries(this.#lacking).filter(([, count]) => count > 0)) {
      const subject = `${formatCount(count)} record(s) with a genotype have no ${field}`;
      warn(this.options, "fieldMissing", `${subject}, and are not callable`);
    }
  }

  #begin(contig: string): ContigCoverage {
    const targets = this.#targets.get(contig) ?? [wholeContig(contig)];
    this.#targets.delete(contig);
    return new ContigCoverage(contig, targets, this.setup);
  }

  *#finish(coverage: ContigCoverage, isFull: () => boolean): Generator<void> {
    while (!coverage.stepTo(Infinity)) if (isFull()) yield;
    this.callableBases += coverage.callableBases;
  }

  #add(sweep: CallableSweep, sample: number, batch: EntryBatch, at: number): void {
    const own = this.#own;
    const { minGq, minDp, passOnly } = this.options;
    const isBlock = batch[at + IS_BLOCK] === 1;
    own.read(batch, at);
    // A call without ALT says only that some indel was not called.
    if (!isBlock && altCount(own.record) === 0) return;
    const { quality, depth } = own;
    const isCalled = !own.genotype(isBlock).alleles.view().includes(MISSING_ALLELE);
    if (isCalled && minGq && Number.isNaN(quality)) this.#lacking.quality++;
    if (isCalled && minDp && Number.isNaN(depth)) this.#lacking.depth++;
    const isGood = isCalled && !isWeak(quality, minGq) && !isWeak(depth, minDp) &&
      !(passOnly && own.failedFilters);
    sweep.add(sample, batch[at + END], isBlock, isGood);
  }
}

function wholeContig(contig: string): NamedInterval {
  return { contig, start: 0, end: MAX_POSITION, name: undefined };
}
