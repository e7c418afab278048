import type { Step } from "../dense/moves/solver.ts";
import { DenseRegion } from "./region.ts";
import type { SearchContext } from "./search_context.ts";

const MIN_SUBTREES_PER_SECTOR = 20;
const MAX_SUBTREES_PER_SECTOR = 150;

const MAX_SECTORS_PER_ITERATION = 32;
const TRIES_PER_SECTOR = 8;
const STEPS: Step[] = [{ kind: "anneal", startTemperature: 1, sweeps: 30 }, { kind: "climb" }];

/** Solves some sectors afresh, side by side, keeps each shape that is no worse, and counts them. */
export async function solveSectors(context: SearchContext): Promise<number> {
  const { climb, random } = context;
  const { ids, tree: { parent, end } } = climb.snapshot();
  const degree = new Int32Array(ids.length);
  const taken = new Uint8Array(ids.length);
  for (let node = 1; node < ids.length; node++) degree[parent[node]]++;
  const regions: DenseRegion[] = [];
  for (
    let tries = 0;
    tries < MAX_SECTORS_PER_ITERATION * TRIES_PER_SECTOR &&
    regions.length < MAX_SECTORS_PER_ITERATION;
    tries++
  ) {
    // A random node's grandparent is more often high in the tree, where a sector can grow.
    const top = Math.max(0, parent[Math.max(0, parent[random.below(ids.length)])]);
    if (taken[top] || degree[top] > MAX_SUBTREES_PER_SECTOR) continue;
    const inner = new Set([top]);
    let size = degree[top];

    // The set grows while it is walked, so the sector spreads breadth first.
    for (const node of inner) {
      for (let child = node + 1; child < end[node]; child = end[child]) {
        if (degree[child] === 0 || taken[child] || climb.isPinned(ids[child])) continue;
        if (size + degree[child] - 1 > MAX_SUBTREES_PER_SECTOR) continue;
        size += degree[child] - 1;
        inner.add(child);
      }
    }
    if (size < MIN_SUBTREES_PER_SECTOR) continue;
    for (const node of inner) taken[node] = 1;
    regions.push(new DenseRegion(context, { top, expands: (node) => inner.has(node) }));
  }
  const solved = await Promise.all(regions.map((region) => region.solve(region.start, STEPS)));
  regions.forEach((region, i) => region.adopt(solved[i].back, 0));
  climb.contractRedundant();
  return regions.length;
}
