import type { BatchOptions } from "../batch_options.ts";
import type { Settings } from "../optimize_options.ts";
import type { Checkpoints } from "./checkpoints.ts";
import type { SearchResources } from "./driver.ts";

/** What the parts of a batch share. */
export interface Batch extends SearchResources {
  readonly settings: Settings & BatchOptions;
  readonly checkpoints: Checkpoints;
  /** To be called each time that a search or a replicate ends. */
  onFinished(): void;
}

/** The searches whose trees are kept, which bounds the memory of a batch. */
export const MAX_KEPT_STARTS = 100;
