/**
 * Reads simulated from a sample's variants, each with its true alignment.
 *
 * @module
 */
export type { CallOptions } from "./calls.ts";
export {
  evaluateAlignments,
  type EvaluateOptions,
  type Evaluation,
  type Outcomes,
} from "./evaluate.ts";
export { buildHaplotypes, type Haplotype, type HaplotypeNode, type TrueRead } from "./haplotype.ts";
export { type LearnOptions, learnReadModel } from "./learn.ts";
export type { Histogram, ReadModel } from "./model.ts";
export type { SimulateOptions } from "./options.ts";
export type { SampleOptions } from "./sample_genome.ts";
export { type SimulatedRead, simulateReads } from "./simulate.ts";
