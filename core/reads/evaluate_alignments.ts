import { type Alignment, readAlignments } from "../formats/alignments/read.ts";
import {
  consumesReference,
  REVERSE,
  SECOND,
  SECONDARY,
  SUPPLEMENTARY,
  UNMAPPED,
} from "../formats/alignments/record.ts";
import { InputError, quote } from "../runtime/errors.ts";
import { openInput, withInput } from "../runtime/io/input.ts";
import { forEachTextLine } from "../runtime/io/lines.ts";
import { type DataSource, nameOf, trackReading } from "../runtime/io/source.ts";
import { anyNumber, checkOptions } from "../runtime/options.ts";
import type { ReadingProgress, TaskOptions } from "../runtime/task.ts";
import { MAX_NAME, type NamedTruth, parseName } from "./truth/read_names.ts";

/** Options of {@linkcode evaluateAlignments}. */
export interface EvaluateOptions extends TaskOptions<ReadingProgress> {
  /** How many bases a read may be off. Default: 0. */
  tolerance?: number;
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
 * Scores a BAM or SAM file against the truth in its read names. Clipped bases count as if they were
 * aligned, so a clipped read can be correct.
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
  checkOptions(options, { tolerance: anyNumber({ min: 0, orInfinity: true }) });
  const { tolerance = 0, longNames, signal, onProgress } = options;
  const wholeNames = longNames ? await readLongNames(longNames) : new Map<string, string>();
  const total = noOutcomes();
  const byMapq = Array.from({ length: 256 }, (_, mapq) => ({ mapq, ...noOutcomes() }));
  const byVariant = VARIANTS.map((variant) => ({ variant, ...noOutcomes() }));
  const skipped = { secondary: 0, inInsertion: 0, nameCut: 0, noTruth: 0 };
  let firstName: string | undefined;

  function score(alignment: Alignment): void {
    const { name, flags, mapq } = alignment;
    const truth = parseName(wholeNames.get(name) ?? name)?.[flags & SECOND ? 1 : 0];
    firstName ??= name;
    if (flags & (SECONDARY | SUPPLEMENTARY)) skipped.secondary++;
    else if (!truth) skipped[name.length === MAX_NAME ? "nameCut" : "noTruth"]++;
    else if (!truth.cigar.some(consumesReference)) skipped.inInsertion++;
    else {
      const isMapped = (flags & UNMAPPED) === 0;
      const isCorrect = isMapped && agrees(alignment, truth, tolerance);
      addOutcome(total, isMapped, isCorrect);
      addOutcome(byVariant[variantClass(truth.sizes)], isMapped, isCorrect);
      if (isMapped) addOutcome(byMapq[mapq], isMapped, isCorrect);
    }
  }
  const inputOptions = { signal, onBytes: trackReading("reading", [source], onProgress) };
  await withInput(source, "the alignments", (input) => readAlignments(input, score), inputOptions);

  if (total.reads + skipped.inInsertion + skipped.nameCut === 0) {
    const problem = firstName === undefined
      ? "there is no read"
      : `no read's name holds its truth; the first is ${quote(firstName)}`;
    const name = nameOf(source, "the alignments");
    throw new InputError(`${name}: ${problem}. Align the reads of "coppice reads simulate".`);
  }
  const isUsed = ({ reads }: Outcomes): boolean => reads > 0;
  return {
    ...total,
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

function agrees(alignment: Alignment, truth: NamedTruth, tolerance: number): boolean {
  if (
    alignment.contig !== truth.contig || ((alignment.flags & REVERSE) !== 0) !== truth.isReverse
  ) return false;
  const found = unclippedEnds(alignment);
  const expected = unclippedEnds(truth);
  return found.some((end, i) => Math.abs(end - expected[i]) <= tolerance);
}

/** Where a read would start and end if the clipped and inserted bases at its ends were aligned. */
function unclippedEnds(
  { position, cigar }: { position: number; cigar: readonly number[] },
): [number, number] {
  const first = cigar.findIndex(consumesReference);
  const last = cigar.findLastIndex(consumesReference);
  const sum = (ops: readonly number[]): number =>
    ops.reduce((length, op) => length + (op >>> 4), 0);
  return [
    position - sum(cigar.slice(0, first)),
    position + sum(cigar.filter(consumesReference)) + sum(cigar.slice(last + 1)),
  ];
}

/** The index in `VARIANTS` of a read's largest variant. */
function variantClass(sizes: readonly number[]): number {
  const none = SIZE_CLASSES.length;
  if (sizes.length === 0) return none;
  const size = sizes.reduce((a, b) => Math.abs(b) > Math.abs(a) ? b : a);
  const step = SIZE_CLASSES.findIndex((longest) => Math.abs(size) <= longest);
  if (size === 0) return none + 1;
  return size < 0 ? none - 1 - step : none + 2 + step;
}

/** Each whole name, under its cut one. */
async function readLongNames(source: DataSource): Promise<Map<string, string>> {
  const whole = new Map<string, string>();
  using input = await openInput(source, "the long names");
  await forEachTextLine(input, (name) => whole.set(name.slice(0, MAX_NAME), name));
  return whole;
}
