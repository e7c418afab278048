/**
 * Fusing and querying the reference blocks of gVCFs in bounded memory, and making a dense VCF or
 * callable regions of them.
 *
 * @module
 */
export { joinShards, type JoinShardsOptions } from "../formats/shards/join_shards.ts";
export type { Shard } from "../formats/shards/shard.ts";
export * from "../runtime/public.ts";
export {
  type CoverageDestinations,
  type CoverageWritten,
  writeCoverage,
} from "./block_coverage.ts";
export { type CoverageOptions } from "./options.ts";
export { type DenseWritten, densifyBlocks, type DensifyOptions } from "./densify.ts";
export { type BlockStats, blockStats, type BlockStatsOptions, type Spread } from "./block_stats.ts";
export {
  indexBlocks,
  type IndexBlocksOptions,
  type IndexWritten,
  writeBlockIndex,
} from "./index_blocks.ts";
export type { BlockInputOptions, FuseOptions, FuseToVcfOptions } from "./options.ts";
export { queryBlocks, type QueryBlocksOptions } from "./query_blocks.ts";
export { fuseBlocks, readBlocks } from "./read_blocks.ts";
export type { GvcfRecord } from "./records.ts";
export { type BlocksWritten, fuseToVcf, writeBlocks } from "./write_blocks.ts";
export { type WriteBlocksOptions } from "./options.ts";
