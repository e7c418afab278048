/**
 * Masked superstrings of k-mer sets, in KmerCamel's format.
 *
 * @module
 */
export { type ComputedSuperstring, computeSuperstring, superstringLowerBound } from "./compute.ts";
export {
  readSuperstring,
  type ReadSuperstringOptions,
  type SuperstringHeader,
  writeSuperstring,
} from "./files/masked_fasta.ts";
export type { LowerBound } from "./search/lower_bound.ts";
export { type MaskOptions, optimizeMask } from "./optimize_mask.ts";
export type { KmerOptions, Mask, SuperstringOptions } from "./options.ts";
export type { MaskedSuperstring } from "./superstring.ts";
export { type Difference, type Verification, verifySuperstring } from "./verify.ts";
