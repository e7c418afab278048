/** Turns a batch of fragments into FASTQ text and BAM records, on any thread. */
import { gzipSync } from "node:zlib";
import type { Random } from "../../runtime/random.ts";
import { Random128 } from "../../runtime/random128.ts";
import { drawFragments, type Fragments } from "../sampling/draw_fragments.ts";
import type { Sampling, Slice } from "../sampling/plan.ts";
import { FastqText } from "../sequencer/fastq_text.ts";
import type { Instrument } from "../sequencer/instrument.ts";
import { Mate } from "../sequencer/mate.ts";
import { Template } from "../sequencer/template.ts";
import { type LongNames, NameWriter } from "../truth/name_writer.ts";
import { nameStem } from "../truth/read_names.ts";
import {
  type ReadContig,
  type SortedBamRecords,
  TruthRecords,
  type TruthStyle,
} from "../truth/truth_records.ts";

export const FASTQ_GZIP_LEVEL = 2;
/** The bytes that a name is expected to take. */
export const EXPECTED_NAME_SIZE = 160;
/** A long read of an amplicon has room for this many times its bases, for insertion errors. */
const AMPLICON_ROOM = 2;
/** The work between two pauses, in bases. */
const STEP_BASES = 1 << 18;

/** What is to be made of the reads. */
export interface ReadOutputs {
  /** Per FASTQ file, whether it is compressed. With one file, the mates alternate in it. */
  readonly fastq: readonly boolean[];
  readonly truth: TruthStyle | undefined;
  readonly longNames: LongNames;
}

export interface GenerateJob {
  readonly sampling: Sampling;
  readonly instrument: Instrument;
  readonly outputs: ReadOutputs;
  readonly contig: ReadContig;
  readonly firstIndex: number;
  readonly count: number;
  readonly slices: readonly Slice[];
  /**
   * Memory for each FASTQ file's text, and then for the truth. It is used again, since fresh pages
   * cost as much as the text.
   */
  readonly buffers: readonly ArrayBufferLike[];
}

export interface Generated {
  readonly fastq: Uint8Array[];
  /** The names that were shortened, whole, as lines of their file; and how many there were. */
  readonly longNames: Uint8Array;
  readonly shortenedNames: number;
  readonly truth: SortedBamRecords | undefined;
  /** `bases` is by mate. */
  readonly counts: { bases: number[]; errors: number; readsInInsertions: number };
}

export function* generate(job: GenerateJob): Generator<void, Generated> {
  const generator = new ReadGenerator(job);
  while (generator.step()) yield;
  return generator.finish();
}

class ReadGenerator {
  readonly #random: Random;
  readonly #templates: Template[];
  readonly #stems: Uint8Array[];
  readonly #fragments: Fragments;
  readonly #mates: Mate[];
  readonly #files: FastqText[];
  readonly #truth: TruthRecords | undefined;
  readonly #name: NameWriter;
  readonly #counts = { bases: [0, 0], errors: 0, readsInInsertions: 0 };
  #made = 0;

  constructor(private readonly job: GenerateJob) {
    const { sampling, instrument, outputs, contig, firstIndex, count, slices } = job;
    // The seed depends on the batch alone, so it does not matter which thread or shard makes it.
    const random = new Random128(sampling.key, "reads", firstIndex);
    this.#random = random;
    this.#templates = slices.map(({ segments }) => new Template(segments));
    this.#stems = slices.map(({ sample, copy }) => nameStem(sample, contig.name, copy));
    this.#fragments = drawFragments(slices, this.#templates, count, sampling, random);

    const { lengths } = this.#fragments;
    const longest = Math.max(
      AMPLICON_ROOM * lengths.reduce((a, b) => Math.max(a, b)),
      ...instrument.mates.map((mate) => mate.lengths.at(-1)!),
    );
    this.#mates = instrument.mates.map((profile) => new Mate(profile, instrument, longest, random));
    this.#files = outputs.fastq.map((_, i) => new FastqText(job.buffers[i]));
    this.#name = new NameWriter(outputs.longNames);
    if (outputs.truth) {
      this.#truth = new TruthRecords(contig, outputs.truth, longest, job.buffers.at(-1)!);
    }
  }

  /** Makes some reads, and returns whether any are left. */
  step(): boolean {
    const { order, slices, firstDuplicate } = this.#fragments;
    const stopAt = this.#counts.bases[0] + STEP_BASES;
    for (; this.#made < order.length && this.#counts.bases[0] < stopAt; this.#made++) {
      const fragment = order[this.#made];
      this.#sequence(fragment);
      this.#write(slices[fragment], fragment >= firstDuplicate);
    }
    return this.#made < order.length;
  }

  finish(): Generated {
    const fastq = this.#files.map(({ out }, i) =>
      this.job.outputs.fastq[i] ? gzipSync(out.view(), { level: FASTQ_GZIP_LEVEL }) : out.view()
    );
    return {
      fastq,
      longNames: this.#name.longNames.view(),
      shortenedNames: this.#name.shortened,
      truth: this.#truth?.sorted(),
      counts: this.#counts,
    };
  }

  #sequence(fragment: number): void {
    const { slices, starts, lengths, isReverse } = this.#fragments;
    const template = this.#templates[slices[fragment]];
    const length = lengths[fragment];
    const first = starts[fragment] + (isReverse[fragment] ? length : 0);
    const last = starts[fragment] + (isReverse[fragment] ? 0 : length);
    const rank = this.#random.bits() >>> 2;
    const one = this.#mates[0];
    if (this.#mates.length === 2) {
      const two = this.#mates[1];
      one.draw(template, first, last, one.drawLength(), one.gradeAt(rank), false);
      two.draw(template, last, first, two.drawLength(), two.gradeAt(rank), false);
    } else if (!this.job.slices[slices[fragment]].span.isAmplicon) {
      // Whatever its errors, the read has as many bases as the fragment.
      const limit = isReverse[fragment] ? template.start : template.end;
      one.draw(template, first, limit, length, one.gradeAt(rank), true);
    } else {
      const isLong = this.job.instrument.hasLongReads;
      const cycles = isLong ? AMPLICON_ROOM * length : one.drawLength();
      one.draw(template, first, last, cycles, one.gradeAt(rank), isLong);
    }
  }

  #write(slice: number, isDuplicate: boolean): void {
    const name = this.#name;
    const mates = this.#mates;
    const files = this.#files;
    const counts = this.#counts;
    const template = this.#templates[slice];
    name.write(this.job.firstIndex + this.#made, this.#stems[slice], mates, template.bases);
    for (let i = 0; i < mates.length; i++) {
      const mate = mates[i];
      if (files.length > 0) files[i < files.length ? i : 0].add(name.view, name.length, mate);
      counts.bases[i] += mate.length;
      counts.errors += mate.wrongBases;
      if (mate.alignment.parts[0].insertionOffset >= 0) counts.readsInInsertions++;
    }
    this.#truth?.add(name, mates, template.hasN, isDuplicate);
  }
}
