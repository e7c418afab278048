import { Buckets } from "./buckets.ts";
import type { Penalties } from "./options.ts";
import { openPorts, Overlaps } from "./overlaps.ts";
import { Pairing } from "./pairing.ts";
import { reconnect } from "./reconnect.ts";
import { NONE, type UnitigGraph } from "./unitigs.ts";
import { Walks } from "./walks.ts";

/** No longer walk is sought, whatever the run penalty. */
const LONGEST_WALK = 1 << 14;
/** Reconnecting ends after this many rounds, or when one gains under this share of the penalty. */
const MAX_ROUNDS = 4, LEAST_GAIN = 2e-4;

export interface SearchSetup {
  readonly penalties: Penalties;
  /** With this many open ports or fewer, the search ends and they are joined in any order. */
  readonly enoughOpen: number;
  readonly treeBytes: number;
}

/** The result of the phases. Costs are in bases: a run counts as its penalty's worth of them. */
interface Outcome {
  readonly pairing: Pairing;
  /** Per port that is joined by an overlap or not at all, what that costs. */
  readonly price: Float32Array;
  readonly cost: number;
}

/** Pairs all ports but two, at a low penalty. It pauses now and then. */
export function* search(graph: UnitigGraph, setup: SearchSetup): Generator<void, Pairing> {
  const free = new Pairing(graph), run = setup.penalties.run / setup.penalties.extension;
  const longest = Math.min(Math.floor(run), LONGEST_WALK) + graph.leaves.k - 1;
  let best = yield* runPhases(new Pairing(graph, free), setup, longest);
  for (let round = 0; round < MAX_ROUNDS && setup.enoughOpen <= 2; round++) {
    const pairing = walksOnly(free, best.pairing);
    if (!(yield* reconnect(pairing, best.price, longest))) break;
    const next = yield* runPhases(pairing, setup, longest), gain = best.cost - next.cost;
    if (gain > 0) best = next;
    if (gain < LEAST_GAIN * (graph.kmers + best.cost)) break;
  }
  best.pairing.spliceCycles();
  return best.pairing;
}

/**
 * The greedy search. Phase `p` makes the walks that print `p` k-mers again, and then the overlaps
 * that cost as much, their run included. An overlap after a walk never beats the direct one.
 */
function* runPhases(
  pairing: Pairing,
  setup: SearchSetup,
  longest: number,
): Generator<void, Outcome> {
  const { graph, partner } = pairing,
    { k } = graph.leaves,
    run = setup.penalties.run / setup.penalties.extension;
  const walks = new Walks(pairing, longest),
    due = new Buckets(),
    isOpen = (port: number): boolean => partner[port] === NONE;
  const price = new Float32Array(partner.length).fill(run + k - 1);
  let cost = 0, overlaps: Overlaps | undefined;
  const join = (from: number, to: number, overlap: number): boolean => {
    if (!pairing.mayJoin(from, to)) return false;
    pairing.join(from, to);
    cost += price[from] = price[to] = run + k - 1 - overlap;
    return true;
  };
  const pairAt = (depth: number): void =>
    (overlaps ??= new Overlaps(graph, openPorts(partner), setup.treeBytes, {
      canLeave: isOpen,
      canEnter: isOpen,
      join,
    })).pairAt(depth);

  for (const port of openPorts(partner)) {
    if (graph.lastLeaf[port] !== NONE) due.put(walks.atLeast(port), port);
  }
  for (let phase = 0; phase <= longest && pairing.open > setup.enoughOpen; phase++) {
    const ports = due.take(phase);
    for (const port of ports) {
      if (!isOpen(port)) continue;
      const found = walks.search(port, phase);
      if (found !== NONE) pairing.join(port, found, walks.walk);
      else due.put(Math.max(walks.atLeast(port), phase + 1), port);
    }
    const depth = longest - phase;
    if (depth < k - 1) pairAt(depth);
    if (depth < k - 1 || ports.length > 0) yield;
  }
  joinTheRest(pairing, join);
  for (let port = 0; port < partner.length; port++) cost += pairing.walkLength(port) / 2;
  return { pairing, price, cost };
}

function joinTheRest(
  pairing: Pairing,
  join: (from: number, to: number, overlap: number) => boolean,
): void {
  const { partner, graph: { firstLeaf, lastLeaf } } = pairing, open = openPorts(partner);
  const starts = Array.from(open.filter((port) => firstLeaf[port] !== NONE));
  for (const port of open) {
    for (
      let i = starts.length - 1;
      i >= 0 && partner[port] === NONE && lastLeaf[port] !== NONE;
      i--
    ) {
      if (partner[starts[i]] !== NONE || join(port, starts[i], 0)) starts.splice(i, 1);
    }
  }
}

/** The pairs that cost nothing, and the walks of `source`, as far as each component stays open. */
function walksOnly(free: Pairing, source: Pairing): Pairing {
  const pairing = new Pairing(free.graph, free);
  source.walk.forEach((walk, port) => {
    if (walk > 0 && pairing.mayJoin(port, source.partner[port])) {
      pairing.join(port, source.partner[port], walk);
    }
  });
  return pairing;
}
