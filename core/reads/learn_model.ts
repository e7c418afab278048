import { type Alignment, readAlignments } from "../formats/alignments/read.ts";
import {
  consumesRead,
  consumesReference,
  HARD_CLIP,
  lengthOf,
  REVERSE,
  SECOND,
  SECONDARY,
  SUPPLEMENTARY,
  UNMAPPED,
} from "../formats/alignments/record.ts";
import { detectFormat, expectFormat } from "../formats/detect.ts";
import { openReference, type Reference } from "../formats/fasta/reference.ts";
import { FastqReader } from "../formats/fastq.ts";
import { formatCount, InputError, UsageError } from "../runtime/errors.ts";
import type { Destination } from "../runtime/io/destination.ts";
import { type Input, withInput } from "../runtime/io/input.ts";
import { writeText } from "../runtime/io/output.ts";
import { type DataSource, listOf, nameOf, trackReading } from "../runtime/io/source.ts";
import { type ReadingProgress, type TaskOptions, warn } from "../runtime/task.ts";
import { MAX_CYCLES } from "./learn/cycle_counts.ts";
import { countTrials, ErrorLearner } from "./learn/error_learner.ts";
import { LibraryLearner } from "./learn/library_learner.ts";
import { MateLearner } from "./learn/mate_learner.ts";
import { MAX_QUALITY, MODEL_HEADER, type ReadModel } from "./sequencer/model.ts";
import { NANOPORE_ERRORS, nanoporeIndels } from "./sequencer/presets.ts";

/** Options of {@linkcode learnReadModel}. */
export interface LearnOptions extends TaskOptions<ReadingProgress> {
  /** The genome that the reads were aligned to. It shows GC bias, and errors where MD is absent. */
  reference?: DataSource;
}

/** No read without qualities is taken to be better than this. */
const MAX_INFERRED_QUALITY = 40;

/**
 * Learns lengths and qualities from one FASTQ file or a pair. Alignments in BAM or SAM also show
 * the errors of each kind, fragment lengths, adapters and duplicates.
 *
 * @example
 * ```ts
 * import { learnReadModel } from "@coppice/coppice/reads";
 *
 * const model = await learnReadModel(new TextEncoder().encode("@read\nACGT\n+\nII5#\n"));
 * console.log(model.qualities[0].length); // 4 cycles
 * ```
 */
export async function learnReadModel(
  sources: DataSource | readonly DataSource[],
  options: LearnOptions = {},
): Promise<ReadModel> {
  const { signal, onProgress } = options;
  const list = listOf(sources);
  if (list.length < 1 || list.length > 2) {
    throw new UsageError("give one file, or the two FASTQ files of a pair");
  }
  using reference = options.reference
    ? await openReference(options.reference, { signal })
    : undefined;
  const learner = new Learner(reference);
  const onBytes = trackReading("reading", list, onProgress);
  for (const [mate, source] of list.entries()) {
    await withInput(source, "the reads", (input) => {
      expectFormat(input, "FASTQ, BAM or SAM", "fastq", "bam", "sam");
      const format = detectFormat(input);
      return format === "bam" || format === "sam"
        ? learner.readAligned(input)
        : learner.readFastq(input, mate);
    }, { signal, onBytes });
  }
  if (learner.readsWithoutErrors > 0) {
    const subject = `${
      formatCount(learner.readsWithoutErrors)
    } aligned reads have neither MD nor NM`;
    warn(options, "errorsUnknown", `${subject}; give the reference to learn their errors`);
  }
  const model = learner.model();
  if (model.qualities.length > 0) return model;
  throw new InputError(`${nameOf(list[0], "the reads")}: there is no read with qualities.`);
}

/**
 * Writes a model as JSON, which the option `model` of {@linkcode simulateReads} takes.
 *
 * @example
 * ```ts
 * import { learnReadModel, writeReadModel } from "@coppice/coppice/reads";
 *
 * const model = await learnReadModel(new TextEncoder().encode("@read\nACGT\n+\nII5#\n"));
 * const path = await Deno.makeTempFile({ suffix: ".json" });
 * await writeReadModel(model, path);
 * await Deno.remove(path);
 * ```
 */
export function writeReadModel(
  model: ReadModel,
  destination: Destination,
  { signal }: Pick<TaskOptions, "signal"> = {},
): Promise<void> {
  return writeText(destination, [JSON.stringify(model), "\n"], signal);
}

class Learner {
  readsWithoutErrors = 0;
  readonly #mates = [new MateLearner(), new MateLearner()];
  readonly #errors: ErrorLearner;
  readonly #library: LibraryLearner;

  constructor(reference: Reference | undefined) {
    this.#errors = new ErrorLearner(reference);
    this.#library = new LibraryLearner(reference);
  }

  async readFastq(input: Input, mate: number): Promise<void> {
    const reader = new FastqReader(input);
    while (await reader.fill()) {
      while (reader.next()) {
        const qualities = reader.qualities.view().map((letter) => letter - 33);
        if (!areQualities(qualities)) throw reader.error('qualities must be "!" to "~".');
        this.#mates[mate].add(qualities);
      }
    }
  }

  readAligned(input: Input): Promise<void> {
    return readAlignments(input, (alignment) => {
      const { name, flags, cigar, qualities } = alignment;
      // These lack some of their bases, so their qualities cannot be matched to cycles.
      const isClipped = cigar.some((op) => (op & 15) === HARD_CLIP);
      if (flags & (SECONDARY | SUPPLEMENTARY) || isClipped) return;
      if (!areQualities(qualities)) {
        throw new InputError(`${input.name}: read ${name} has a quality above ${MAX_QUALITY}.`);
      }
      this.#addAligned(alignment);
    });
  }

  model(): ReadModel {
    const mates = this.#mates.filter((mate) => mate.hasReads);
    const lengths = mates.map((mate) => mate.lengths.histogram());
    const areLong = lengths.some((histogram) => histogram.at(-1)![0] > MAX_CYCLES);
    const calibration = this.#errors.calibration();
    // Qualities do not tell the kinds of error. Those of long reads are taken to be a nanopore's.
    const learned = mates.map((mate) =>
      mate.finish(areLong, areLong ? NANOPORE_ERRORS : undefined, calibration)
    );
    const isAssumed = learned[0]?.grades[0].errors === NANOPORE_ERRORS;
    return {
      ...MODEL_HEADER,
      qualities: learned.map(({ qualities }) => qualities),
      lengths,
      grades: learned.map(({ grades }) => grades),
      calibration,
      noCalls: this.#errors.noCalls(),
      indels: isAssumed ? nanoporeIndels() : this.#errors.indels(),
      ...this.#library.model(),
    };
  }

  #addAligned(alignment: Alignment): void {
    const { flags, cigar } = alignment;
    const bases = alignment.bases();
    const isAligned = !(flags & UNMAPPED) && bases.length === lengthOf(cigar.filter(consumesRead));
    const errors = isAligned ? this.#errors.count(alignment, bases) : undefined;
    if (isAligned && !errors) this.readsWithoutErrors++;
    if (isAligned) this.#library.add(alignment, bases);

    let { qualities } = alignment;
    if (errors && qualities.length === 0) {
      // A read without qualities gets the one that its errors show.
      const rate = errors.reduce((a, b) => a + b) / lengthOf(cigar.filter(consumesReference));
      const quality = Math.min(MAX_INFERRED_QUALITY, Math.round(-10 * Math.log10(rate)));
      qualities = new Uint8Array(bases.length).fill(Math.max(0, quality));
    }
    if (errors) countTrials(cigar, qualities, errors);
    this.#mates[flags & SECOND ? 1 : 0].add(
      flags & REVERSE ? qualities.toReversed() : qualities,
      errors,
    );
  }
}

function areQualities(qualities: Uint8Array): boolean {
  return qualities.every((quality) => quality <= MAX_QUALITY);
}
