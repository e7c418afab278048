/**
 * Reads simulated from a sample's variants, each with its true alignment.
 *
 * @module
 */
export { joinShards, type JoinShardsOptions } from "../formats/shards/join_shards.ts";
export type { Shard } from "../formats/shards/shard.ts";
export * from "../runtime/public.ts";
export {
  buildHaplotypes,
  type Haplotype,
  type HaplotypeNode,
  type TrueRead,
} from "./build_haplotypes.ts";
export {
  evaluateAlignments,
  type EvaluateOptions,
  type Evaluation,
  type Outcomes,
} from "./evaluate_alignments.ts";
export type { CallOptions } from "./genome/calls.ts";
export type { MixedSample, MixtureOptions } from "./genome/mixture.ts";
export type { SampleOptions } from "./genome/sample_genome.ts";
export { type LearnOptions, learnReadModel, writeReadModel } from "./learn_model.ts";
export type { SimulateOptions, SimulateProgress } from "./options.ts";
export type { TargetOptions } from "./options.ts";
export type { Histogram } from "./sequencer/histogram.ts";
export type { InstrumentOptions } from "./sequencer/instrument.ts";
export type { IndelModel, ReadGrade, ReadModel } from "./sequencer/model.ts";
export type { ReadPreset } from "./sequencer/presets.ts";
export { type SimulatedRead, simulateReads } from "./simulate_reads.ts";
export { type ReadDestinations, type WriteReadsOptions } from "./options.ts";
export { type ReadsWritten, type SampleCopies, writeReads } from "./write_reads.ts";
