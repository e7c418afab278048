import { utf8 } from "../../runtime/io/chunks.ts";
import type { DataSource } from "../../runtime/io/source.ts";
import { optionError } from "../../runtime/options.ts";
import { Random128 } from "../../runtime/random128.ts";
import { type ErrorRates, type IndelProfile, prepareErrorRates, prepareIndels } from "./errors.ts";
import {
  deviationOf,
  type Histogram,
  logNormalHistogram,
  meanOf,
  normalHistogram,
  quantilesOf,
} from "./histogram.ts";
import { hasLongReads, MAX_FRAGMENT, type ReadModel } from "./model.ts";
import { defaultModel, PRESETS, type ReadPreset } from "./presets.ts";
import { drawPieces, type QualityPieces } from "./qualities.ts";
import { readModel } from "./read_model.ts";

/** What the reads are like. */
export interface InstrumentOptions {
  /** What {@linkcode learnReadModel} gave, or its JSON file. */
  model?: ReadModel | DataSource;
  /** In place of `model`: a built-in one. Default: short reads with substitutions alone. */
  preset?: ReadPreset;
  /** Default: true, unless the model's reads are long. */
  paired?: boolean;
  /** Default: the model's, or 150. Where lengths vary, it is their mean. */
  readLength?: number;
  /** The standard deviation of log-normal read lengths. */
  readLengthSd?: number;
  /** The mean length of a fragment. Default: the model's lengths, or 100 more than two reads. */
  fragmentMean?: number;
  /** Their standard deviation. Default: the model's lengths, or an eighth of the mean. */
  fragmentSd?: number;
  /** What each mate reads after a short fragment. With none, it ends there. Default: TruSeq's. */
  adapters?: readonly string[];
  /** Draw qualities, but no sequencing errors. */
  errorFree?: boolean;
}

/** A model, prepared for drawing. Its bulk is in shared memory. */
export interface Instrument {
  readonly mates: readonly MateProfile[];

  readonly hasErrors: boolean;
  readonly hasLongReads: boolean;
  /** Undefined if all errors are substitutions, as frequent as the qualities say. */
  readonly indels: IndelProfile | undefined;
}

/** As quantiles: those of each mate, and those of the fragments. A single read is a whole one. */
export interface Lengths {
  readonly reads: readonly Int32Array[];
  readonly fragments: Int32Array;
}

export interface MateProfile {
  /** As quantiles. */
  readonly lengths: Int32Array;
  readonly grades: readonly GradeProfile[];
  /** Empty if a read ends with its fragment. */
  readonly adapter: Uint8Array;
}

export interface GradeProfile {
  /** The share of the reads that are of this grade or a better one. */
  readonly upTo: number;
  readonly pieces: QualityPieces;
  readonly errors: ErrorRates | undefined;
}

export const TRUSEQ_ADAPTERS = [
  "AGATCGGAAGAGCACACGTCTGAACTCCAGTCAC",
  "AGATCGGAAGAGCGTCGTGTAGGGAAAGAGTGT",
];

const SUBSTITUTIONS_ONLY = [1, 0, 0];

export async function chooseModel({ model, preset }: InstrumentOptions): Promise<ReadModel> {
  if (model) return await readModel(model);
  return preset ? PRESETS[preset]() : defaultModel();
}

export function isPaired({ paired }: InstrumentOptions, model: ReadModel): boolean {
  return paired ?? !hasLongReads(model);
}

/** `key` seeds the qualities that are drawn in advance. */
export function chooseLengths(model: ReadModel, options: InstrumentOptions): Lengths {
  const reads = (isPaired(options, model) ? [0, 1] : [0]).map((mate) => {
    const learned = ofMate(model.lengths, mate) ?? [[ofMate(model.qualities, mate)!.length, 1]];
    return readLengths(learned, model, options);
  });
  return { reads, fragments: reads.length > 1 ? fragmentLengths(model, options, reads) : reads[0] };
}

/** `key` seeds the qualities that are drawn in advance. */
export function prepareInstrument(
  model: ReadModel,
  { reads }: Lengths,
  options: InstrumentOptions,
  key: string,
): Instrument {
  const hasErrors = !options.errorFree;
  const isLong = hasLongReads(model);
  const isStretched = (options.readLength ?? options.readLengthSd) !== undefined;
  const hasRates = hasErrors && model.grades?.flat().some(({ errors }) => errors);
  const indels = hasRates ? prepareIndels(model.indels) : undefined;
  const adapters = options.adapters ?? model.adapters ?? (isLong ? [] : TRUSEQ_ADAPTERS);

  const mates = reads.map((lengths, mate) => {
    const cycles = ofMate(model.qualities, mate)!;
    const shortLength = isStretched ? lengths.at(-1)! : cycles.length;
    const grades = ofMate(model.grades, mate) ?? [{ reads: 1, qualities: cycles }];
    const total = grades.reduce((sum, grade) => sum + grade.reads, 0);
    let upTo = 0;
    const profiles = grades.map(({ reads, qualities, errors = SUBSTITUTIONS_ONLY }, grade) => {
      const random = new Random128(key, "qualities", mate, grade);
      upTo += reads / total;
      return {
        upTo: grade === grades.length - 1 ? 1 : upTo,
        pieces: drawPieces(qualities, isLong ? undefined : shortLength, reads / total, random),
        errors: indels && prepareErrorRates(errors, indels, model),
      };
    });
    return {
      lengths,
      grades: profiles,
      adapter: utf8(ofMate(adapters, mate)?.toUpperCase() ?? ""),
    };
  });
  return { mates, hasErrors, hasLongReads: isLong, indels };
}

/** The second mate is like the first unless it has an entry of its own. */
function ofMate<T>(list: readonly T[] | undefined, mate: number): T | undefined {
  return list?.[mate] ?? list?.[0];
}

/** A given length makes short reads all alike, and scales the lengths of long ones. */
function readLengths(
  learned: Histogram,
  model: ReadModel,
  { readLength, readLengthSd }: InstrumentOptions,
): Int32Array {
  const mean = readLength ?? meanOf(learned);
  let lengths = learned;
  if (readLengthSd !== undefined) lengths = logNormalHistogram(mean, readLengthSd);
  else if (hasLongReads(model)) {
    const factor = mean / meanOf(learned);
    lengths = learned.map(([length, count]) => [length * factor, count]);
  } else if (readLength !== undefined) lengths = [[readLength, 1]];
  return quantilesOf(lengths.map(([length, count]) => [Math.min(length, MAX_FRAGMENT), count]));
}

function fragmentLengths(
  { fragments }: ReadModel,
  { fragmentMean, fragmentSd }: InstrumentOptions,
  reads: readonly Int32Array[],
): Int32Array {
  const isLearned = fragments.length > 0;
  if (isLearned && (fragmentMean ?? fragmentSd) === undefined) return quantilesOf(fragments);
  const bothReads = reads.reduce((sum, lengths) => sum + lengths.at(-1)!, 0);
  const mean = fragmentMean ?? (isLearned ? meanOf(fragments) : bothReads + 100);
  const deviation = fragmentSd ?? (isLearned ? deviationOf(fragments) : mean / 8);
  const longest = Math.round(mean) + Math.ceil(4 * deviation);
  if (longest > MAX_FRAGMENT) {
    throw optionError((name) =>
      `${name("fragmentMean")} plus four times ${name("fragmentSd")} is ${longest}, ` +
      `and must be at most ${MAX_FRAGMENT}.`
    );
  }
  return quantilesOf(normalHistogram(mean, deviation));
}
