import type { Histogram } from "./histogram.ts";

/** What a sequencer's reads are like. As JSON, this is the model's file. */
export interface ReadModel {
  /** Marks the file. */
  readonly format: "coppice-read-model";
  /** Of the format. Version 1 has none of the optional members. */
  readonly version: 1 | 2;
  /**
   * Per mate and cycle, five histograms of the quality: after a base whose quality was below 10,
   * below 20, below 30, below 36, or higher. If reads are longer, the last cycle is repeated.
   */
  readonly qualities: Histogram[][][];
  /** Fragment lengths; empty if they are not known. */
  readonly fragments: Histogram;
  /** Per mate, its lengths. Default: its number of cycles. */
  readonly lengths?: Histogram[];
  /** Per mate, its good reads and its bad ones, best first. They take the place of `qualities`. */
  readonly grades?: ReadGrade[][];
  /**
   * By quality, from 0 to 93: the measured chance of a wrong base. Default: as the quality states.
   */
  readonly calibration?: number[];
  /** By quality: the share of the wrong bases that are N. Default: none. */
  readonly noCalls?: number[];
  /** What insertion and deletion errors are like. Default: single bases, anywhere. */
  readonly indels?: IndelModel;
  /** Per mate, the bases that it reads after a short fragment. Default: Illumina's TruSeq. */
  readonly adapters?: string[];
  /** The share of the fragments that repeat another one. */
  readonly duplicates?: number;
  /** The relative depth of fragments with 0%, 5% and so on to 100% of G and C. */
  readonly gcBias?: number[];
  /** For the `PL` of a read group. */
  readonly platform?: string;
}

/** Reads of about one quality. */
export interface ReadGrade {
  /** How many there are. */
  readonly reads: number;
  /** Per cycle, as in {@linkcode ReadModel}. */
  readonly qualities: Histogram[][];
  /**
   * The chances of a substitution, an insertion and a deletion, each as a multiple of the
   * `calibration` of the base's quality. Default: 1, 0 and 0.
   */
  readonly errors?: [substitution: number, insertion: number, deletion: number];
}

/** Insertion and deletion errors. */
export interface IndelModel {
  /** The lengths of insertions. */
  readonly insertions: Histogram;
  /** Those of deletions. */
  readonly deletions: Histogram;
  /** The factor of their chance at a base in a homopolymer of 1, 2 and so on to 10 or more. */
  readonly homopolymers: number[];
}

export const MODEL_HEADER = { format: "coppice-read-model", version: 2 } as const;
export const MAX_QUALITY = 93;
export const CLASSES = 5;
export const MAX_FRAGMENT = 1_000_000;
export const MAX_HOMOPOLYMER = 10;
export const GC_STEPS = 20;
export const MAX_DUPLICATES = 0.99;
const CLASS_STARTS = [10, 20, 30, 36];

export const CLASS_OF_QUALITY: Uint8Array = Uint8Array.from(
  { length: 256 },
  (_, quality) => CLASS_STARTS.filter((start) => quality >= start).length,
);

/** The chance that a base of each quality is wrong. At worst it is a guess. */
export const ERROR_CHANCE: Float64Array = Float64Array.from(
  { length: 256 },
  (_, quality) => Math.min(0.75, 10 ** (-quality / 10)),
);

/** Whether its reads are longer than it has cycles. Such reads are single by default. */
export function hasLongReads({ lengths, qualities }: ReadModel): boolean {
  return lengths?.[0].some(([length]) => length > qualities[0].length) ?? false;
}
