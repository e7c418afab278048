import type { Random } from "../../../runtime/random.ts";
import type { Columns } from "../columns/columns.ts";
import type { DenseSearch } from "./dense_search.ts";
import type { SprMoves } from "./spr.ts";

/** The temperature at which annealing ends. A move that costs 1 is then rare. */
const FINAL_TEMPERATURE = 0.25;

const TEMPERATURE_PER_DEVIATION = 0.2;
/** How much worse than the present place an edge may be for the walk to go on through it. */
const SLACK = 4;
/** An edge this many temperatures above the best has odds under 1 in 2,900, and is passed over. */
const MAX_EXCESS = 8;

/**
 * Simulated annealing: visits every subtree `sweeps` times, while the temperature falls evenly.
 * Temperatures count in steps of a typical weight.
 */
export function* anneal(
  search: DenseSearch,
  startTemperature: number,
  sweeps: number,
): Generator<void> {
  for (let sweep = 0; sweep < sweeps && !search.isAborted; sweep++) {
    const steps = startTemperature + (FINAL_TEMPERATURE - startTemperature) * sweep / sweeps;
    const temperature = steps * search.tree.columns.stepWeight;
    for (const source of search.sources) annealMove(search.spr, source, temperature, search.random);
    yield;
  }
}

/**
 * A temperature that suits a tree of some score. The costs of rival places differ by about the
 * root of an edge's length.
 */
export function suitableTemperature({ taxa, stepWeight }: Columns, score: number): number {
  const stepsPerEdge = score / stepWeight / (2 * taxa);
  return Math.max(FINAL_TEMPERATURE, Math.sqrt(stepsPerEdge) * TEMPERATURE_PER_DEVIATION);
}

/** Draws a subtree's place, the present one included, with odds of exp(-cost / temperature). */
export function annealMove(
  spr: SprMoves,
  source: number,
  temperature: number,
  random: Random,
): void {
  const presentCost = spr.list(source, Infinity, SLACK * spr.tree.columns.stepWeight);
  const { costs, count } = spr;
  let minCost = presentCost;
  for (let i = 0; i < count; i++) minCost = Math.min(minCost, costs[i]);

  // Weighted reservoir sampling: each edge replaces the choice by its share of the odds so far.
  const maxCost = minCost + MAX_EXCESS * temperature;
  let chosen = -1;
  let totalOdds = Math.exp((minCost - presentCost) / temperature);
  for (let i = 0; i < count; i++) {
    if (costs[i] > maxCost) continue;
    const odds = Math.exp((minCost - costs[i]) / temperature);
    totalOdds += odds;
    if (random.next() * totalOdds < odds) chosen = i;
  }
  if (chosen >= 0) spr.move(source, chosen, presentCost);
}
