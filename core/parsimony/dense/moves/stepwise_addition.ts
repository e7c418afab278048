import type { DenseSearch } from "./dense_search.ts";
import type { FitchTree } from "./fitch_tree.ts";
import { NO_COST } from "./spr.ts";

/** Builds a Wagner tree: adds the taxa in a random order, each on the edge where it costs least. */
export function* buildByAddition(search: DenseSearch): Generator<void> {
  const { tree } = search;
  const order = Array.from({ length: tree.taxa - 1 }, (_, i) => i + 1);
  search.random.shuffle(order);
  tree.link(0, order[0]);

  const ports = [0, order[0]];
  // The first port of the next inner node. Each has three.
  let joint = tree.taxa;
  for (const taxon of order.slice(1)) {
    // After an abort the remaining taxa go next to the root, so that none is lost.
    const edge = search.isAborted ? 0 : cheapestEdge(tree, ports, taxon);
    tree.link(taxon, joint);
    tree.split(edge, joint);
    tree.refresh();
    ports.push(taxon, joint, joint + 1, joint + 2);
    joint += 3;
    yield;
  }
  tree.rescore();
}

function cheapestEdge(
  { rows, back }: FitchTree,
  ports: readonly number[],
  taxon: number,
): number {
  let best = 0;
  let bestCost = NO_COST;
  for (const port of ports) {
    if (port > back[port]) continue;
    const cost = rows.splitCostUpTo(port, back[port], taxon, bestCost);
    if (cost >= bestCost) continue;
    best = port;
    bestCost = cost;
  }
  return best;
}
