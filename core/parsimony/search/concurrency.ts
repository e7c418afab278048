import type { Tree } from "../model/tree.ts";

/** Searches that are under way at once share their batches on the backend. */
const MAX_CONCURRENT_SEARCHES = 32;
/** Each has its own copy of the tree, so this bounds their memory. */
const MAX_CONCURRENT_NODES = 200_000;

/** How many searches of such a tree to have under way at once. */
export function concurrencyFor({ parent }: Tree): number {
  return Math.min(MAX_CONCURRENT_SEARCHES, Math.ceil(MAX_CONCURRENT_NODES / parent.length));
}

/** Runs `task` for each number below `count`, `concurrency` at a time. A failure starts no more. */
export async function runConcurrently(
  count: number,
  concurrency: number,
  task: (i: number) => Promise<void>,
): Promise<void> {
  let next = 0;
  const runUntilDone = async (): Promise<void> => {
    try {
      while (next < count) await task(next++);
    } finally {
      next = count;
    }
  };
  // All tasks end before a failure is thrown, so that none is left using the backend.
  const outcomes = await Promise.allSettled(Array.from({ length: concurrency }, runUntilDone));
  for (const outcome of outcomes) {
    if (outcome.status === "rejected") throw outcome.reason;
  }
}
