import { type Alignment, readAlignments } from "../formats/alignments/read.ts";
import {
  consumesReference,
  REVERSE,
  SECOND,
  SECONDARY,
  SUPPLEMENTARY,
  UNMAPPED,
} from "../formats/alignments/record.ts";
import { InputError, quote, UsageError } from "../runtime/errors.ts";
import { type DataSource, sumBytes, withInput } from "../runtime/io/input.ts";
import { decodeText, forEachLine } from "../runtime/io/lines.ts";
import { MAX_NAME, type NamedTruth, parseName } from "./truth/read_names.ts";

/** Options of {@linkcode evaluateAlignments}. */
export interface EvaluateOptions {
  /** How many bases a read may be off. Default: 0. */
  tolerance?: number;
  /** The file of names that were too long for SAM. */
  longNames?: DataSource;
  /** Stops the work, with the signal's reason. */
  signal?: AbortSignal;
  /** Told how many bytes of the input have been read. */
  onProgress?: (progress: { bytes: number }) => void;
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
  const { tolerance = 0, longNames, signal, onProgress } = options;
  if (!(tolerance >= 0)) throw new UsageError("the tolerance must be at least 0");
  const whole = longNames ? await readLongNames(longNames) : new Map<string, string>();
  const none = (): Outcomes => ({ reads: 0, correct: 0, unmapped: 0 }), total = none();
  const byMapq = Array.from({ length: 256 }, (_, mapq) => ({ mapq, ...none() })),
    byVariant = VARIANTS.map((variant) => ({ variant, ...none() }));
  const skipped = { secondary: 0, inInsertion: 0, nameCut: 0, noTruth: 0 };
  let example: string | undefined;
  const score = (alignment: Alignment): void => {
    const { name, flags, mapq } = alignment,
      mates = parseName(whole.get(name) ?? name),
      truth = mates?.[flags & SECOND ? 1 : 0];
    example ??= name;
    if (flags & (SECONDARY | SUPPLEMENTARY)) skipped.secondary++;
    else if (!truth) skipped[name.length === MAX_NAME ? "nameCut" : "noTruth"]++;
    else if (!truth.cigar.some(consumesReference)) skipped.inInsertion++;
    else {
      const isMapped = (flags & UNMAPPED) === 0,
        isCorrect = isMapped && agrees(alignment, truth, tolerance);
      for (
        const outcomes of [
          total,
          byVariant[variantClass(truth.sizes)],
          ...isMapped ? [byMapq[mapq]] : [],
        ]
      ) {
        outcomes.reads++;
        outcomes.correct += +isCorrect;
        outcomes.unmapped += +!isMapped;
      }
    }
  };
  await withInput(source, "the alignments", async (input) => {
    await readAlignments(input, score);
    if (total.reads + skipped.inInsertion + skipped.nameCut > 0) return;
    const problem = example === undefined
      ? "there is no read"
      : `no read's name holds its truth; the first is ${quote(example)}`;
    throw new InputError(`${input.name}: ${problem}. Align the reads of "coppice reads simulate".`);
  }, { signal, onBytes: sumBytes(onProgress) });
  const isUsed = ({ reads }: Outcomes): boolean => reads > 0;
  return {
    ...total,
    byMapq: byMapq.filter(isUsed).reverse(),
    byVariant: byVariant.filter(isUsed),
    skipped,
  };
}

function agrees(alignment: Alignment, truth: NamedTruth, tolerance: number): boolean {
  if (
    alignment.contig !== truth.contig || ((alignment.flags & REVERSE) !== 0) !== truth.isReverse
  ) return false;
  const found = unclippedEnds(alignment), expected = unclippedEnds(truth);
  return found.some((end, i) => Math.abs(end - expected[i]) <= tolerance);
}

/** Where a read would start and end if the clipped and inserted bases at its ends were aligned. */
function unclippedEnds(
  { position, cigar }: { position: number; cigar: readonly number[] },
): [number, number] {
  const first = cigar.findIndex(consumesReference), last = cigar.findLastIndex(consumesReference);
  const sum = (ops: readonly number[]): number =>
    ops.reduce((length, op) => length + (op >>> 4), 0);
  return [
    position - sum(cigar.slice(0, first)),
    position + sum(cigar.filter(consumesReference)) + sum(cigar.slice(last + 1)),
  ];
}

function variantClass(sizes: readonly number[]): number {
  const none = SIZE_CLASSES.length;
  if (sizes.length === 0) return none;
  const size = sizes.reduce((a, b) => Math.abs(b) > Math.abs(a) ? b : a),
    step = SIZE_CLASSES.findIndex((most) => Math.abs(size) <= most);
  return size === 0 ? none + 1 : size < 0 ? none - 1 - step : none + 2 + step;
}

/** Each whole name, under its cut one. */
async function readLongNames(source: DataSource): Promise<Map<string, string>> {
  const whole = new Map<string, string>();
  await withInput(source, "the long names", (input) =>
    forEachLine(input, (bytes, from, to) => {
      const name = decodeText(bytes.subarray(from, to), input.name).trim();
      whole.set(name.slice(0, MAX_NAME), name);
    }));
  return whole;
}
