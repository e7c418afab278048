import { DenseRegion } from "./dense/region.ts";
import type { Run } from "./run.ts";

/** A batch of samples does not see itself, so it is kept to this share of the tree's nodes. */
const BATCH_SHARE = 0.05;

/**
 * Stepwise addition: puts each parked sample, in a random order, on the edge where it costs
 * least. Returns how many there were. After an abort the rest go above the root, so none is lost.
 */
export async function placeSamples(run: Run): Promise<number> {
  const { climb, start: { unplaced = [] } } = run;
  if (unplaced.length === 0) return 0;
  if (unplaced.length === run.leaves - 1 && run.isDense && run.fitsColumns) {
    climb.contractRedundant();
    const region = new DenseRegion(run);
    region.adopt((await region.solve(undefined, [{ kind: "build" }])).back, -Infinity);
    return unplaced.length;
  }
  const leaves = [...unplaced];
  run.random.shuffle(leaves);
  const samples = climb.edit((editor) => editor.detach(leaves));
  for (let done = 0; done < leaves.length;) {
    climb.contractRedundant();
    const { ids } = climb.look();
    const size = run.signal.aborted ? Infinity : Math.ceil(ids.length * BATCH_SHARE);
    const batch = samples.slice(done, done + size);
    const places = await climb.ask({ samples: batch }, () => {});
    climb.edit((editor) =>
      batch.forEach((sample, i) =>
        editor.insert(leaves[done++], sample, ids[places[i]?.destination])
      )
    );
    run.report(done / leaves.length);
  }
  climb.contractRedundant();
  return leaves.length;
}
