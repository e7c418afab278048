/**
 * Fusing, indexing and querying the reference blocks of gVCFs, in bounded memory.
 *
 * @module
 */
export { indexBlocks, type IndexBlocksOptions } from "./block_index.ts";
export { fuseBlocks, fuseToVcf, type FuseToVcfOptions, readBlocks } from "./fuse.ts";
export type { BlockInputOptions, FuseOptions } from "./options.ts";
export { queryBlocks, type QueryBlocksOptions } from "./query.ts";
export type { GvcfRecord } from "./records.ts";
export { type BlockStats, blockStats, type BlockStatsOptions, type Spread } from "./stats.ts";
