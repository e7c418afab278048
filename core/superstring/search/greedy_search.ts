import { Buckets } from "../../runtime/collections/buckets.ts";
import { NONE, type UnitigGraph } from "../graph/unitig_graph.ts";
import type { Penalties } from "../options.ts";
import { openPorts, Overlaps } from "./overlaps.ts";
import { Pairing } from "./pairing.ts";
import { Walks } from "./walks.ts";

/** No run is worth a longer walk than this, whatever its penalty. */
const MAX_WALK_LENGTH = 1 << 14;

export interface SearchSetup {
  readonly penalties: Penalties;
  /** With this many open ports or fewer, the search ends and they are joined in any order. */
  readonly enoughOpen: number;
}

/**
 * Pairs all ports but two, cheapest first, and pauses now and then.
 *
 * Phase `p` makes the walks that print `p` k-mers again, and then the overlaps that cost as much,
 * their run included. Nothing mixes the two: an overlap after a walk never beats the direct one.
 */
export function* greedySearch(
  graph: UnitigGraph,
  { penalties, enoughOpen }: SearchSetup,
): Generator<void, Pairing> {
  const pairing = new Pairing(graph);
  const { partner } = pairing;
  const { k } = graph.leaves;
  const lastPhase = Math.min(Math.floor(penalties.run / penalties.extension), MAX_WALK_LENGTH) + k -
    1;
  const walks = new Walks(pairing, lastPhase);
  const due = new Buckets();
  const isOpen = (port: number): boolean => partner[port] === NONE;
  const joiner = {
    canLeave: isOpen,
    canEnter: isOpen,
    join: (from: number, to: number) => pairing.join(from, to),
  };
  let overlaps: Overlaps | undefined;

  // A port is not searched from before the phase in which a walk from it could first succeed.
  for (const port of openPorts(partner)) {
    if (graph.lastLeaf[port] !== NONE) due.put(walks.minLengthFrom(port), port);
  }
  for (let phase = 0; phase <= lastPhase && pairing.open > enoughOpen; phase++) {
    const ports = due.take(phase);
    const depth = lastPhase - phase;
    for (const port of ports) {
      if (!isOpen(port)) continue;
      const found = walks.search(port, phase);
      if (found !== NONE) pairing.join(port, found, walks.walk);
      else due.put(Math.max(walks.minLengthFrom(port), phase + 1), port);
    }
    if (depth < k - 1) {
      overlaps ??= new Overlaps(graph, openPorts(partner), joiner);
      overlaps.pairAt(depth);
    }
    if (depth < k - 1 || ports.length > 0) yield;
  }
  joinTheRest(pairing);
  pairing.spliceCycles();
  return pairing;
}

/** Pairs the ports that are still open, in any order. */
function joinTheRest(pairing: Pairing): void {
  const { partner, graph: { firstLeaf, lastLeaf } } = pairing;
  const open = openPorts(partner);
  const starts = Array.from(open.filter((port) => firstLeaf[port] !== NONE));
  for (const port of open) {
    if (lastLeaf[port] === NONE) continue;
    for (let i = starts.length - 1; i >= 0 && partner[port] === NONE; i--) {
      if (partner[starts[i]] !== NONE || pairing.join(port, starts[i])) starts.splice(i, 1);
    }
  }
}
