/**
 * Masked superstrings of k-mer sets, in KmerCamel's format.
 *
 * @module
 */
export * from "../runtime/public.ts";
export { type ComputedSuperstring } from "./search/search_graph.ts";
export { computeSuperstring, type SetLowerBound, superstringLowerBound } from "./compute.ts";
export {
  type MaskAndString,
  readMaskAndString,
  writeMaskAndString,
} from "./files/mask_and_string.ts";
export {
  readSuperstring,
  type ReadSuperstringOptions,
  type SuperstringHeader,
  writeSuperstring,
  type WriteSuperstringOptions,
} from "./files/masked_fasta.ts";
export { joinSequences, type JoinSequencesOptions } from "./files/plain_sequences.ts";
export { type MaskOptions, optimizeMask } from "./optimize_mask.ts";
export type {
  KmerOptions,
  KmerProgress,
  Mask,
  PenaltyOptions,
  SuperstringOptions,
} from "./options.ts";
export type { LowerBound } from "./search/lower_bound.ts";
export { type SuperstringStats, superstringStats } from "./stats.ts";
export type { MaskedSuperstring } from "./superstring.ts";
export { type Sweep, type SweepRow, sweepRunPenalty } from "./sweep.ts";
export { type Difference, type Verification, verifySuperstring } from "./verify.ts";

export { type CombineOptions, combineSuperstrings, type SetOperation } from "./combine.ts";
export type { GraphOptions } from "./options.ts";
