import { NONE, type UnitigGraph } from "../graph/unitig_graph.ts";
import { openPorts, Overlaps } from "./overlaps.ts";
import { Pairing } from "./pairing.ts";

/** What no masked superstring of a set can go below. */
export interface LowerBound {
  /** The length of the shortest cycles that hold all k-mers; and at least one base per k-mer. */
  readonly length: number;
  /** Each connected part has a run, and each k-mer that nothing follows ends one. */
  readonly runs: number;
}

export function lowerBound(graph: UnitigGraph): LowerBound {
  const { leaves: { k }, kmers, sideOf, opposite, ports: { start } } = graph;
  const pairing = new Pairing(graph);
  const size = (side: number): number => side === NONE ? 0 : start[side + 1] - start[side];
  // A cycle may stay closed, so only the ports that outnumber those facing them count.
  const ends = openPorts(pairing.partner).filter((port) =>
    size(sideOf[port]) > size(opposite[sideOf[port]])
  );

  // Taking the longest overlaps first gives the shortest cycles. Each strand is covered by itself.
  const isLeft = new Uint8Array(sideOf.length);
  const isEntered = new Uint8Array(sideOf.length);
  let added = 0;
  const overlaps = new Overlaps(graph, ends, {
    canLeave: (port) => !isLeft[port],
    canEnter: (port) => !isEntered[port],
    join(from, to, overlap): boolean {
      isLeft[from] = 1;
      isEntered[to] = 1;
      added += k - 1 - overlap;
      return true;
    },
  });
  for (let depth = k - 2; depth >= 0; depth--) overlaps.pairAt(depth);

  // A k-mer that is its own complement has two ports, but only one end that nothing follows.
  const deadEnds = new Int32Array(sideOf.length / 2);
  for (const port of ends) {
    const isSecondPort = port % 2 === 1 && sideOf[port] === sideOf[port ^ 1];
    if (opposite[sideOf[port]] === NONE && !isSecondPort) deadEnds[pairing.componentOf(port)]++;
  }
  let runs = 0;
  deadEnds.forEach((count, unitig) => {
    const isComponentRoot = pairing.componentOf(2 * unitig) === unitig;
    // A run has two ends.
    if (isComponentRoot) runs += Math.max(1, Math.ceil(count / 2));
  });
  return { length: kmers + Math.max(k - 1, Math.ceil(added / (graph.bothStrands ? 2 : 1))), runs };
}
