import { type PafRecord, readPaf } from "../formats/alignments/paf.ts";
import { readAlignments } from "../formats/alignments/read.ts";
import {
  consumesReference,
  FIRST,
  SECOND,
  SECONDARY,
  SUPPLEMENTARY,
  UNMAPPED,
} from "../formats/alignments/record.ts";
import { detectFormat, expectFormat } from "../formats/detect.ts";
import { formatCount, InputError, quote } from "../runtime/errors.ts";
import { openInput, withInput } from "../runtime/io/input.ts";
import { forEachTextLine } from "../runtime/io/lines.ts";
import { type DataSource, nameOf, trackReading } from "../runtime/io/source.ts";
import { anyNumber, checkOptions, wholeNumber } from "../runtime/options.ts";
import { type ReadingProgress, type TaskOptions, warn } from "../runtime/task.ts";
import { agrees } from "./evaluate/agreement.ts";
import { Census } from "./evaluate/census.ts";
import { largestSize, MAX_NAME, type NamedTruth, nameKey, parseName } from "./truth/read_names.ts";

/** Options of {@linkcode evaluateAlignments}. */
export interface EvaluateOptions extends TaskOptions<ReadingProgress> {
  /** How many bases a read may be off. Default: 0, or a tenth of a read of over 600 bases. */
  tolerance?: number;
  /** How many pairs or single reads were simulated. Default: as the highest number shows. */
  count?: number;
  /** Leave out the reads that the file lacks, as for a subsample. By default they are unmapped. */
  ignoreMissing?: boolean;
  /** The file of names that were too long for SAM. */
  longNames?: DataSource;
}

/** How some reads were placed. Those that are neither correct nor unmapped are wrong. */
export interface Outcomes {
  /** How many there are. */
  reads: number;
  /** On the true contig and strand, with one end or both in the true place. */
  correct: number;
  /** Not placed. */
  unmapped: number;
}

/** What {@linkcode evaluateAlignments} returns. */
export interface Evaluation extends Outcomes {
  /** The mapped reads by MAPQ, highest first. */
  readonly byMapq: (Outcomes & { readonly mapq: number })[];
  /** All reads by their largest variant, from long deletions to long insertions. */
  readonly byVariant: (Outcomes & { readonly variant: string })[];
  /** The reads that the file lacks. They are among `reads` and `unmapped`, but have no variant. */
  readonly missing: number;
  /** The records that were not scored. */
  readonly skipped: { secondary: number; inInsertion: number; nameCut: number; noTruth: number };
}

/** The longest indel of each class. */
const SIZE_CLASSES = [2, 10, 50, Infinity];
const SIZE_NAMES = ["1-2", "3-10", "11-50", "51+"];
const VARIANTS = [
  ...SIZE_NAMES.toReversed().map((size) => `deletion ${size}`),
  "none",
  "SNP",
  ...SIZE_NAMES.map((size) => `insertion ${size}`),
];

/**
 * Scores a BAM, SAM or PAF file against the truth in its read names. Clipped bases count as if they
 * were aligned, so a clipped or trimmed read can be correct.
 *
 * @example
 * ```ts
 * import { evaluateAlignments } from "@coppice/coppice/reads";
 *
 * const sam = "0|s|chr1:0|0:100:4=::*\t0\tchr1\t101\t60\t1S3M\t*\t0\t0\tACGT\tIIII\n";
 * console.log((await evaluateAlignments(new TextEncoder().encode(sam))).correct); // 1
 * ```
 */
export async function evaluateAlignments(
  source: DataSource,
  options: EvaluateOptions = {},
): Promise<Evaluation> {
  checkOptions(options, {
    tolerance: anyNumber({ min: 0, orInfinity: true }),
    count: wholeNumber({ min: 1 }),
  });
  const { tolerance, longNames, signal, onProgress } = options;
  const name = nameOf(source, "the alignments");
  const census = new Census();
  const wholeNames = longNames ? await readLongNames(longNames) : new Map<string, string>();
  const total = noOutcomes();
  const byMapq = Array.from({ length: 256 }, (_, mapq) => ({ mapq, ...noOutcomes() }));
  const byVariant = VARIANTS.map((variant) => ({ variant, ...noOutcomes() }));
  const skipped = { secondary: 0, inInsertion: 0, nameCut: 0, noTruth: 0 };
  let firstName: string | undefined;

  function score(record: PafRecord): void {
    const { name, flags, mapq } = record;
    firstName ??= name;
    if (flags & (SECONDARY | SUPPLEMENTARY)) return void skipped.secondary++;
    const truths = parseName(wholeNames.get(nameKey(name)) ?? name) ?? [];
    const isMapped = (flags & UNMAPPED) === 0;
    const isAt = (truth: NamedTruth | undefined): boolean =>
      isMapped && truth !== undefined && agrees(record, truth, tolerance);
    // A record that does not say which mate it is counts as the one at whose place it lies.
    const mate = statedMate(record) ?? [0, 1].find((mate) => isAt(truths[mate]));
    const truth = truths[mate ?? census.commonestMate] ??
      (mate === undefined ? truths[0] : undefined);
    if (!truth && name.length !== MAX_NAME) return void skipped.noTruth++;
    census.add(name, mate);
    if (!truth) skipped.nameCut++;
    else if (!truth.cigar.some(consumesReference)) skipped.inInsertion++;
    else {
      const isCorrect = isAt(truth);
      addOutcome(total, isMapped, isCorrect);
      addOutcome(byVariant[variantClass(truth.sizes)], isMapped, isCorrect);
      if (isMapped) addOutcome(byMapq[mapq], isMapped, isCorrect);
    }
  }
  await withInput(
    source,
    name,
    (input) => {
      expectFormat(input, "a BAM, SAM or PAF file", "bam", "sam", "paf");
      return detectFormat(input) === "paf" ? readPaf(input, score) : readAlignments(input, score);
    },
    { signal, onBytes: trackReading("reading", [source], onProgress) },
  );

  if (total.reads + skipped.inInsertion + skipped.nameCut === 0) {
    const problem = firstName === undefined
      ? "there is no read"
      : `no read's name holds its truth; the first is ${quote(firstName)}`;
    throw new InputError(`${name}: ${problem}. Align the reads of "coppice reads simulate".`);
  }
  const missing = options.ignoreMissing ? 0 : census.missingReads(options.count);
  if (missing > 0) {
    warn(
      options,
      "readsMissing",
      `${name} lacks ${formatCount(missing)} reads, which count as unmapped`,
    );
  }
  const isUsed = ({ reads }: Outcomes): boolean => reads > 0;
  return {
    reads: total.reads + missing,
    correct: total.correct,
    unmapped: total.unmapped + missing,
    missing,
    byMapq: byMapq.filter(isUsed).reverse(),
    byVariant: byVariant.filter(isUsed),
    skipped,
  };
}

function noOutcomes(): Outcomes {
  return { reads: 0, correct: 0, unmapped: 0 };
}

function addOutcome(outcomes: Outcomes, isMapped: boolean, isCorrect: boolean): void {
  outcomes.reads++;
  if (isCorrect) outcomes.correct++;
  if (!isMapped) outcomes.unmapped++;
}

/** From 0, by the record's flags or the end of its name. */
function statedMate({ flags, name }: PafRecord): number | undefined {
  if (flags & (FIRST | SECOND)) return flags & SECOND ? 1 : 0;
  return /\/[12]$/.test(name) ? Number(name.at(-1)) - 1 : undefined;
}

/** The index in `VARIANTS` of a read's largest variant. */
function variantClass(sizes: readonly number[]): number {
  const none = SIZE_CLASSES.length;
  const size = largestSize(sizes);
  if (size === undefined) return none;
  const step = SIZE_CLASSES.findIndex((longest) => Math.abs(size) <= longest);
  if (size === 0) return none + 1;
  return size < 0 ? none - 1 - step : none + 2 + step;
}

/** Each whole name, under its key. A line may start with `@`. */
async function readLongNames(source: DataSource): Promise<Map<string, string>> {
  const whole = new Map<string, string>();
  using input = await openInput(source, "the long names");
  await forEachTextLine(input, (line) => {
    const name = line.replace(/^@/, "");
    whole.set(nameKey(name), name);
  });
  return whole;
}
