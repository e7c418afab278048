import type { HillClimb } from "./hill_climb.ts";

/** A batch of samples does not see itself, so it is kept to this share of the tree's nodes. */
const BATCH_SHARE = 0.05;

/**
 * Stepwise addition: puts each unplaced sample, in a random order, on the edge where it costs
 * least. After an abort the rest go above the root, so none is lost.
 */
export async function addUnplaced(
  climb: HillClimb,
  unplaced: readonly number[],
  onProgress: (done: number) => void,
): Promise<void> {
  const { random, signal } = climb.settings;
  const detached = climb.edit((editor) => editor.detach(unplaced));
  const shuffled = [...unplaced.keys()];
  random.shuffle(shuffled);
  const leaves = shuffled.map((i) => unplaced[i]);
  const samples = shuffled.map((i) => detached[i]);
  for (let done = 0; done < leaves.length;) {
    climb.contractRedundant();
    const { ids } = climb.snapshot();
    const size = signal.aborted ? Infinity : Math.ceil(ids.length * BATCH_SHARE);
    const batch = samples.slice(done, done + size);
    const places = await climb.moveFinder.query({ samples: batch }, () => {});
    // Each insertion lengthens the way to the root for all the nodes below it, so those go first.
    const destinationOf = (i: number): number => places[i]?.destination ?? -1;
    const order = [...batch.keys()].sort((a, b) => destinationOf(b) - destinationOf(a));
    const insertions = order.map((i) => (
      { leaf: leaves[done + i], sample: batch[i], destination: ids[destinationOf(i)] }
    ));
    climb.edit((editor) => editor.insert(insertions));
    done += batch.length;
    onProgress(done / leaves.length);
  }
  climb.contractRedundant();
}
