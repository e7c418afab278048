import { readAlignments } from "../formats/alignments/read.ts";
import {
  HARD_CLIP,
  PROPER,
  REVERSE,
  SECOND,
  SECONDARY,
  SUPPLEMENTARY,
} from "../formats/alignments/record.ts";
import { detectFormat, expectFormat } from "../formats/detect.ts";
import { FastqReader } from "../formats/fastq.ts";
import { InputError, UsageError } from "../runtime/errors.ts";
import type { Destination } from "../runtime/io/destination.ts";
import { type Input, withInput } from "../runtime/io/input.ts";
import { writeText } from "../runtime/io/output.ts";
import { type DataSource, listOf, nameOf, trackReading } from "../runtime/io/source.ts";
import type { ReadingProgress, TaskOptions } from "../runtime/task.ts";
import {
  CLASS_OF_QUALITY,
  CLASSES,
  type Histogram,
  MAX_FRAGMENT,
  MAX_QUALITY,
  MAX_READ_LENGTH,
  MODEL_HEADER,
  type ReadModel,
} from "./sequencer/model.ts";

/** Options of {@linkcode learnReadModel}. */
export interface LearnOptions extends TaskOptions<ReadingProgress> {}

const VALUES = MAX_QUALITY + 1;

/**
 * Learns qualities from one FASTQ file or a pair, and from a BAM or SAM file fragment lengths too.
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
  { signal, onProgress }: LearnOptions = {},
): Promise<ReadModel> {
  const list = listOf(sources);
  const learner = new Learner();
  if (list.length < 1 || list.length > 2) {
    throw new UsageError("give one file, or the two FASTQ files of a pair");
  }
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
  /** Per mate and cycle, the counts by the class before and the quality. */
  readonly #counts: Float64Array[][] = [[], []];
  readonly #fragments = new Map<number, number>();

  async readFastq(input: Input, mate: number): Promise<void> {
    const reader = new FastqReader(input);
    while (await reader.fill()) {
      while (reader.next()) {
        if (!this.#add(mate, reader.qualities.view(), 33, false)) {
          throw reader.error(`qualities must be "!" to "~", and at most ${MAX_READ_LENGTH}.`);
        }
      }
    }
  }

  readAligned(input: Input): Promise<void> {
    return readAlignments(input, ({ name, flags, cigar, qualities, templateLength: length }) => {
      // These lack some of their bases, so their qualities cannot be matched to cycles.
      if (flags & (SECONDARY | SUPPLEMENTARY) || cigar.some((op) => (op & 15) === HARD_CLIP)) {
        return;
      }
      if (!this.#add(flags & SECOND ? 1 : 0, qualities, 0, (flags & REVERSE) !== 0)) {
        throw new InputError(
          `${input.name}: read ${name} has a quality above ${MAX_QUALITY}, ` +
            `or more than ${MAX_READ_LENGTH} bases.`,
        );
      }

      // Only the left mate has a positive length, so each pair counts once.
      if (flags & PROPER && length > 0 && length <= MAX_FRAGMENT) {
        this.#fragments.set(length, (this.#fragments.get(length) ?? 0) + 1);
      }
    });
  }

  model(): ReadModel {
    const histogram = (counts: Float64Array): Histogram =>
      [...counts.entries()].filter(([, count]) => count > 0);
    const qualities = this.#counts.filter((cycles) => cycles.length > 0).map((cycles) =>
      cycles.map((counts) =>
        Array.from(
          { length: CLASSES },
          (_, before) => histogram(counts.subarray(before * VALUES, (before + 1) * VALUES)),
        )
      )
    );
    return {
      ...MODEL_HEADER,
      qualities,
      fragments: [...this.#fragments].sort((a, b) => a[0] - b[0]),
    };
  }

  #add(mate: number, qualities: Uint8Array, offset: number, isReversed: boolean): boolean {
    const cycles = this.#counts[mate];
    const { length } = qualities;
    if (length > MAX_READ_LENGTH) return false;
    while (cycles.length < length) cycles.push(new Float64Array(CLASSES * VALUES));
    for (let cycle = 0, before = CLASSES - 1; cycle < length; cycle++) {
      const quality = qualities[isReversed ? length - 1 - cycle : cycle] - offset;
      if (quality < 0 || quality > MAX_QUALITY) return false;
      cycles[cycle][before * VALUES + quality]++;
      before = CLASS_OF_QUALITY[quality];
    }
    return true;
  }
}
