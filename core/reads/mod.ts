/**
 * Reads simulated from a sample's variants, each with its true alignment.
 *
 * @module
 */
export type { CallOptions } from "./genome/calls.ts";
export {
  evaluateAlignments,
  type EvaluateOptions,
  type Evaluation,
  type Outcomes,
} from "./evaluate_alignments.ts";
export {
  buildHaplotypes,
  type Haplotype,
  type HaplotypeNode,
  type TrueRead,
} from "./build_haplotypes.ts";
export { type LearnOptions, learnReadModel } from "./learn_model.ts";
export type { Histogram, ReadModel } from "./sequencer/model.ts";
export type { SimulateOptions } from "./options.ts";
export type { SampleOptions } from "./genome/sample_genome.ts";
export { type SimulatedRead, simulateReads } from "./simulate_reads.ts";
