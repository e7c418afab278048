import { clipTo, type Interval, widen } from "../../formats/intervals.ts";
import { MAX_POSITION } from "../../formats/vcf/record.ts";
import type { ByteWriter } from "../../runtime/io/byte_writer.ts";
import type { NamedInterval } from "../input/regions.ts";
import { CallableSweep } from "./callable_sweep.ts";

export interface CoverageSetup {
  readonly samples: readonly string[];
  /** A base is in the BED file if so many samples are callable there. */
  readonly minSamples: number;
  readonly bed: ByteWriter;
  readonly table: ByteWriter | undefined;
}

export const TABLE_HEADER = "contig\tstart\tend\tname\tsample\tcallable\tshare\n";

/** Writes one contig's callable regions, and each target's rows once it has been passed. */
export class ContigCoverage {
  readonly sweep: CallableSweep;
  callableBases = 0;
  /** By start, the targets that have not been reached; and by end, those that have. */
  readonly #ahead: NamedInterval[];
  readonly #open: { target: NamedInterval; before: Float64Array }[] = [];
  readonly #regions: readonly Interval[];
  /** Where the current callable stretch starts, or -1. */
  #runStart = -1;

  constructor(
    readonly contig: string,
    targets: readonly NamedInterval[],
    private readonly setup: CoverageSetup,
  ) {
    this.sweep = new CallableSweep(setup.samples.length);
    this.#ahead = setup.table ? targets.toSorted((a, b) => b.start - a.start || b.end - a.end) : [];
    this.#regions = widen(targets, 0);
  }

  /** Takes one step towards a position, and returns whether it is there. */
  stepTo(position: number): boolean {
    const { sweep } = this;
    const open = this.#open;
    const ahead = this.#ahead;
    const next = Math.min(
      position,
      sweep.nextEnd,
      ahead.at(-1)?.start ?? Infinity,
      open[0]?.target.end ?? Infinity,
    );
    if (next > sweep.position) this.#noteRun(sweep.count >= this.setup.minSamples);
    if (next === Infinity) return true;
    sweep.moveTo(next);
    if (ahead.at(-1)?.start === next) {
      const target = ahead.pop()!;
      const at = open.findLastIndex((other) => other.target.end <= target.end) + 1;
      open.splice(at, 0, { target, before: sweep.basesSoFar() });
    } else if (open[0]?.target.end === next) this.#writeRows(open.shift()!);
    else return next === position;
    return false;
  }

  /** The bases from the sweep's position on are callable, or are not. */
  #noteRun(isCallable: boolean): void {
    const { position } = this.sweep;
    if (isCallable === this.#runStart >= 0) return;
    if (!isCallable) {
      for (
        const { start, end } of clipTo(this.#regions, { start: this.#runStart, end: position })
      ) {
        if (start < end) this.setup.bed.text(`${this.contig}\t${start}\t${end}\n`);
        this.callableBases += end - start;
      }
    }
    this.#runStart = isCallable ? position : -1;
  }

  /** A target whose end is not known ends where the positions of a VCF do, and has no share. */
  #writeRows(
    { target: { start, end, name = "." }, before }: { target: NamedInterval; before: Float64Array },
  ): void {
    const after = this.sweep.basesSoFar();
    const hasLength = start < end && end < MAX_POSITION;
    this.setup.samples.forEach((sample, i) => {
      const bases = after[i] - before[i];
      const share = hasLength ? (Math.floor(1e4 * bases / (end - start)) / 1e4).toFixed(4) : ".";
      const row = [this.contig, start, end < MAX_POSITION ? end : ".", name, sample, bases, share];
      this.setup.table!.text(`${row.join("\t")}\n`);
    });
  }
}
