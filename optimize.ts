/**
 * Maximum-parsimony scoring, tree building and search on mutation-annotated trees, on threads or
 * WebGPU.
 *
 * @module
 */
export type { Shard } from "./core/formats/shards/shard.ts";
export type { Backend } from "./core/parsimony/backend/backend.ts";
export type { BackendOptions } from "./core/parsimony/backend/lease.ts";
export { optimizeBatch, type OptimizedBatch } from "./core/parsimony/batch.ts";
export type { BatchOptions } from "./core/parsimony/batch_options.ts";
export { type CharacterFit, characterFit } from "./core/parsimony/character_fit.ts";
export { type Consensus, consensus, type ConsensusOptions } from "./core/parsimony/consensus.ts";
export type { CharacterOptions } from "./core/parsimony/io/from_matrix.ts";
export { findNodes } from "./core/parsimony/find_nodes.ts";
export {
  type ReadOptions,
  readTree,
  readTrees,
  type TreeSources,
} from "./core/parsimony/io/read_tree.ts";
export {
  type TreeFormat,
  type WriteOptions,
  writeTree,
  writeTrees,
} from "./core/parsimony/io/write_tree.ts";
export {
  type Move,
  type MoveOptions,
  type ProfitableMove,
  profitableMoves,
  scoreMoves,
  type SearchOptions,
} from "./core/parsimony/moves.ts";
export { optimize } from "./core/parsimony/optimize.ts";
export type { AppliedMove } from "./core/parsimony/engine.ts";
export type {
  Optimized,
  OptimizeOptions,
  OptimizeProgress,
} from "./core/parsimony/optimize_options.ts";
export {
  type Score,
  score,
  type ScoreOptions,
  scoreTrees,
  type ScoreTreesOptions,
} from "./core/parsimony/score.ts";
export {
  optimizeInRounds,
  type RoundOptions,
  type RoundOutcome,
  searchRound,
  type ShardOptions,
} from "./core/parsimony/shards/rounds.ts";
export {
  bootstrapShard,
  type BootstrapShardOptions,
  joinSupport,
} from "./core/parsimony/shards/support.ts";
export type { Tree } from "./core/parsimony/model/tree.ts";
export * from "./core/runtime/public.ts";
export {
  checkDevice,
  type CheckDeviceOptions,
  type DeviceReport,
  type KernelCheck,
} from "./gpu/check_device.ts";
export { type BackendChoice, openBackend, type OpenBackendOptions } from "./gpu/open_backend.ts";

export { joinShards, type JoinShardsOptions } from "./core/formats/shards/join_shards.ts";
export type { GenotypeSources } from "./core/parsimony/io/read_genotypes.ts";
export type { ReadWarning } from "./core/parsimony/io/read_warning.ts";
export { place, type Placed, type PlaceOptions } from "./core/parsimony/place.ts";
export type { Placement } from "./core/parsimony/analysis/place/locator.ts";
export { writePlacements } from "./core/parsimony/write_placements.ts";
export type { Contig } from "./core/parsimony/model/sites.ts";
