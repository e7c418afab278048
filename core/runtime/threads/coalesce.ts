import { setImmediate } from "node:timers/promises";

interface Request<Item, Result> {
  readonly item: Item;
  readonly outcome: PromiseWithResolvers<Result>;
}

/**
 * Turns a function on many items into one on a single item. Calls that come together, or while a
 * batch is under way, make up the next batch.
 */
export function coalesce<Item, Result>(
  runBatch: (items: Item[]) => Promise<Result[]>,
): (item: Item) => Promise<Result> {
  const waiting: Request<Item, Result>[] = [];
  let isRunning = false;
  async function drain(): Promise<void> {
    isRunning = true;
    // Waiting a turn of the event loop lets the other callers of this moment join the batch.
    await setImmediate();
    while (waiting.length > 0) {
      const batch = waiting.splice(0);
      try {
        const results = await runBatch(batch.map(({ item }) => item));
        batch.forEach(({ outcome }, i) => outcome.resolve(results[i]));
      } catch (error) {
        for (const { outcome } of batch) outcome.reject(error);
      }
      await setImmediate();
    }
    isRunning = false;
  }
  return (item) => {
    const outcome = Promise.withResolvers<Result>();
    waiting.push({ item, outcome });
    if (!isRunning) drain();
    return outcome.promise;
  };
}
