import { Random } from "../../runtime/random.ts";
import type { Backend } from "../backend/backend.ts";
import { concurrencyFor, runConcurrently } from "../backend/concurrency.ts";
import { optimize } from "../optimize.ts";
import type { Tree } from "../tree/tree.ts";
import { resample } from "./resample.ts";
import { SupportCounter } from "./support_counter.ts";

export interface ReplicateOptions {
  readonly backend: Backend;
  readonly seed: number;
  readonly signal?: AbortSignal;
  readonly secondsLeft?: () => number;
  readonly onFinished?: () => void;
}

/**
 * Runs the bootstrap replicates `[from, to)` of a tree. Each has its own seed, whichever are run.
 */
export async function runReplicates(
  tree: Tree,
  from: number,
  to: number,
  { backend, seed, signal, secondsLeft = () => Infinity, onFinished }: ReplicateOptions,
): Promise<SupportCounter> {
  const counter = new SupportCounter(tree);
  const random = new Random(seed);
  const seeds = Array.from({ length: to }, () => random.seed()).slice(from);
  await runConcurrently(seeds.length, concurrencyFor(tree), async (i) => {
    if (signal?.aborted || secondsLeft() === 0) return;
    const options = { backend, signal, maxSeconds: secondsLeft(), seed: seeds[i] + 1 };
    const replicate = await optimize(resample(tree, new Random(seeds[i])), options);
    // A search that was cut short would lower the support of every split.
    if (replicate.stopped === "converged") counter.add(replicate.tree);
    onFinished?.();
  });
  return counter;
}
