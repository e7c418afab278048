import type { SearchIndex } from "../index/range_index.ts";
import { CandidateFinder } from "./candidates.ts";
import { UNLIMITED } from "./jobs.ts";
import { Pruner } from "./pruner.ts";
import { Source } from "./source.ts";
import { SourceBases } from "./source_bases.ts";
import { SplitCosts } from "./split_costs.ts";

/**
 * Per node, the places where its subtree costs no more than now: its own, and each edge of the
 * pruned tree where it also costs less than at the edge's end nearer to its own place. The second
 * test keeps the many edges round one node from counting as different places.
 */
export function countPlacements(index: SearchIndex): Int32Array {
  const source = new Source();
  const pruner = new Pruner(index, source);
  const bases = new SourceBases(index);
  const candidates = new CandidateFinder(index, bases.sets);
  const costs = new SplitCosts(index, bases);
  const counts = new Int32Array(index.parent.length).fill(1);
  for (let node = 1; node < counts.length; node++) {
    pruner.pruneSubtree(node, true);
    pruner.addCorrections();
    const atNodes = new Map<number, number>();
    for (const noted of source.corrections.view()) {
      atNodes.set(noted >> 1, (atNodes.get(noted >> 1) ?? 0) + (noted & 1 ? 1 : -1));
    }
    pruner.pruneSubtree(node, false);
    pruner.addCorrections();
    bases.load(source);
    candidates.find(source, UNLIMITED, source.saving + 1);
    costs.cheapest(
      source,
      candidates.intervals,
      source.saving + 1,
      UNLIMITED,
      {
        each(cost, near, nearCost): void {
          if (cost < nearCost + (atNodes.get(near) ?? 0)) counts[node]++;
        },
      },
    );
    bases.unload(source);
  }
  return counts;
}
