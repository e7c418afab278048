import type { OptimizeOptions } from "./optimize_options.ts";

/**
 * Options of `optimizeBatch`. The limits on time and the checkpoints are for the whole batch. The
 * best tree is also given to `onCheckpoint` before any replicates start.
 */
export interface BatchOptions extends OptimizeOptions {
  /** The searches from each tree, with the seeds `seed`, `seed + 1` and so on. By default 1. */
  starts?: number;
  /** The bootstrap replicates, whose support values go on the best tree. By default 0. */
  bootstrap?: number;
  /** Jackknife replicates in their place, each of which drops 37% of the characters. */
  jackknife?: number;
  /**
   * Gives each start and replicate of dense DNA the default search, in place of a quick one. That
   * is many times slower. Replicates of other characters are always quick.
   */
  fullSearches?: boolean;
  /**
   * Asks for the equally short trees, up to this many. By default there are none, or with
   * `consensus` up to 100. A tree of plain DNA may have at most 5,000 samples for that.
   */
  maxTrees?: number;
  /** Asks for their consensus, by this rule. It gets the support values too. */
  consensus?: "strict" | "majority";
  /** Told each time that a search or a replicate ends. */
  onSearch?: (progress: { finished: number; total: number }) => void;
}

/** As in PAUP* and TNT. */
export const DEFAULT_MAX_TREES = 100;
