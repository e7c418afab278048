import { timePhase } from "../../../runtime/phases.ts";
import type { NamedShape } from "../../model/tree.ts";
import { DenseRegion } from "../../search/region.ts";
import type { SearchContext } from "../../search/search_context.ts";

/** A batch of samples does not see itself, so it is kept to this share of the tree's nodes. */
const BATCH_SHARE = 0.05;

/**
 * Stepwise addition: puts each unplaced sample, in a random order, on the edge where it costs
 * least. Returns how many there were. After an abort the rest go above the root, so none is lost.
 * A whole `shape` takes the place of all that.
 */
export async function placeSamples(context: SearchContext, shape?: NamedShape): Promise<number> {
  const { climb, start: { unplaced = [] } } = context;
  if (shape) {
    climb.contractRedundant();
    new DenseRegion(context).adoptNamed(shape);
    return unplaced.length;
  }
  if (unplaced.length === 0) return 0;
  if (context.buildsTree && context.isDense && context.fitsColumns) {
    using _ = timePhase("searching");
    climb.contractRedundant();
    const region = new DenseRegion(context);
    region.adopt((await region.solve(undefined, [{ kind: "build" }])).back, -Infinity);
    return unplaced.length;
  }

  const leaves = [...unplaced];
  context.random.shuffle(leaves);
  const samples = climb.edit((editor) => editor.detach(leaves));
  for (let done = 0; done < leaves.length;) {
    climb.contractRedundant();
    const { ids } = climb.snapshot();
    const size = context.signal.aborted ? Infinity : Math.ceil(ids.length * BATCH_SHARE);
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
    context.report(done / leaves.length);
  }
  climb.contractRedundant();
  return leaves.length;
}
