/**
 * Fusing, indexing and querying the reference blocks of gVCFs, in bounded memory.
 *
 * @module
 */
export { indexBlocks, type IndexBlocksOptions } from "./index_blocks.ts";
export { fuseBlocks, fuseToVcf, type FuseToVcfOptions, readBlocks } from "./read_blocks.ts";
export type { BlockInputOptions, FuseOptions } from "./options.ts";
export { queryBlocks, type QueryBlocksOptions } from "./query_blocks.ts";
export type { GvcfRecord } from "./records.ts";
export { type BlockStats, blockStats, type BlockStatsOptions, type Spread } from "./block_stats.ts";
