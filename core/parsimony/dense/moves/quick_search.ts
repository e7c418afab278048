/**
 * The search of one replicate or start: stepwise addition, and then SPR until nothing gains. It
 * uses only integers, and no choice depends on the order in which edges are scored, so a GPU can
 * make the same one.
 */
import { Random, scramble } from "../../../runtime/random.ts";
import { packReweighted } from "../columns/columns.ts";
import type { Patterns } from "../columns/patterns.ts";
import type { RowStore } from "../kernels/row_store.ts";
import { FitchTree } from "./fitch_tree.ts";
import { NO_COST, SprMoves } from "./spr.ts";

export type Resampling = "bootstrap" | "jackknife";

/** Many searches of the same patterns. Each depends on nothing but its seed. */
export interface QuickSearches {
  readonly patterns: Patterns;
  /** Without it, every search has the true weights. */
  readonly resampling?: Resampling;
  readonly seeds: readonly number[];
}

export interface QuickResult {
  readonly back: Int32Array;
  readonly score: number;
  /** Per port, 1 if every reconstruction has a change on its edge. */
  readonly isSupported: Uint8Array;
}

/** The random part of a search. */
export interface SearchPlan {
  readonly siteWeights: Int32Array;
  /** The taxa, in the order of their addition. */
  readonly order: Int32Array;
  /** The seed of `tieKey`. */
  readonly salt: number;
}

/** Farris et al.'s chance that the jackknife drops a character, which matches the bootstrap's. */
const JACKKNIFE_REMOVAL = Math.exp(-1);

const TURNS_PER_PAUSE = 64;

/** In so many rounds a subtree also moves to a place that is just as good, which breaks ties. */
export const SIDEWAYS_ROUNDS = 3;

export function planSearch(
  { taxa, characters, characterOf, weights }: Patterns,
  resampling: Resampling | undefined,
  seed: number,
): SearchPlan {
  const random = new Random(seed);
  const draws = drawCharacters(characters, resampling, random);
  const siteWeights = new Int32Array(weights.length);
  for (let site = 0; site < weights.length; site++) {
    siteWeights[site] = weights[site] * draws[characterOf[site]];
  }
  return { siteWeights, order: random.order(taxa), salt: random.bits() };
}

/** Per character, how often a replicate has it. */
export function drawCharacters(
  count: number,
  resampling: Resampling | undefined,
  random: Random,
): Int32Array {
  const draws = new Int32Array(count);
  for (let i = 0; i < count; i++) {
    if (resampling === "bootstrap") draws[random.below(count)]++;
    else if (!resampling || random.next() >= JACKKNIFE_REMOVAL) draws[i] = 1;
  }
  return draws;
}

/** Of edges that cost the same, the one with the lowest key wins. No two ports share a key. */
function tieKey(salt: number, turn: number, port: number): number {
  return scramble(scramble(salt + turn) + port);
}

export function* quickSearch(
  patterns: Patterns,
  resampling: Resampling | undefined,
  seed: number,
  rows: RowStore,
): Generator<void, QuickResult> {
  const plan = planSearch(patterns, resampling, seed);
  const tree = new FitchTree(packReweighted(patterns, plan.siteWeights), rows);
  yield* addTaxa(tree, plan);
  yield* swapBranches(new SprMoves(tree), plan, SIDEWAYS_ROUNDS);
  const isSupported = new Uint8Array(tree.back.length);
  for (let port = 0; port < isSupported.length; port++) isSupported[port] = +tree.isSupported(port);
  return { back: tree.back, score: tree.score, isSupported };
}

/** A search's ports, in the order in which they are made: the taxa's, and then the inner ones. */
function portAt(order: Int32Array, rank: number): number {
  return rank < order.length ? order[rank] : rank;
}

function* addTaxa(tree: FitchTree, plan: SearchPlan): Generator<void> {
  const { order } = plan;
  tree.link(order[0], order[1]);
  for (let turn = 2; turn < order.length; turn++) {
    const joint = order.length + 3 * (turn - 2);
    const edge = cheapestEdge(tree, plan, turn);
    tree.link(order[turn], joint);
    tree.split(edge, joint);
    tree.refresh();
    yield;
  }
  tree.rescore();
}

/** The lower port of the edge where the taxon of a turn costs least. */
function cheapestEdge(
  { back, rows }: FitchTree,
  { order, salt }: SearchPlan,
  turn: number,
): number {
  const madePorts = order.length + 3 * (turn - 2);
  let best = -1;
  let bestCost = NO_COST - 1;
  for (let port = 0; port < madePorts; port++) {
    // A taxon that is still to be added has no `back` yet.
    if (back[port] < port) continue;
    const cost = rows.splitCostUpTo(port, back[port], order[turn], bestCost + 1);
    if (cost > bestCost) continue;
    if (cost === bestCost && tieKey(salt, turn, port) > tieKey(salt, turn, best)) continue;
    best = port;
    bestCost = cost;
  }
  return best;
}

/** Goes round the subtrees until a whole round has gained nothing. */
export function* swapBranches(
  spr: SprMoves,
  { order, salt }: Omit<SearchPlan, "siteWeights">,
  sidewaysRounds: number,
): Generator<void> {
  const ports = spr.tree.back.length;
  for (let turn = 0, idle = 0; idle < ports; turn++, idle++) {
    const source = portAt(order, turn % ports);
    const presentCost = spr.presentCost(source);
    if (presentCost === 0) continue;
    spr.list(source, Infinity, spr.wideSlack(presentCost), presentCost);
    const minGain = turn < sidewaysRounds * ports ? 0 : 1;
    const edge = bestListed(spr, presentCost - minGain, salt, turn);
    if (edge >= 0) {
      if (spr.costs[edge] < presentCost) idle = 0;
      spr.move(source, edge, presentCost);
    }
    if (turn % TURNS_PER_PAUSE === 0) yield;
  }
}

/** The cheapest of the listed edges that cost at most `maxCost`, or -1. */
function bestListed(
  { count, costs, ports }: SprMoves,
  maxCost: number,
  salt: number,
  turn: number,
): number {
  let best = -1;
  let bestCost = maxCost;
  for (let i = 0; i < count; i++) {
    if (costs[i] > bestCost) continue;
    const isTie = best >= 0 && costs[i] === bestCost;
    if (isTie && tieKey(salt, turn, ports[i]) > tieKey(salt, turn, ports[best])) continue;
    best = i;
    bestCost = costs[i];
  }
  return best;
}
