import { DenseRegion } from "../dense/region.ts";
import type { Step } from "../dense/solver.ts";
import type { Run } from "../run.ts";

/** The subtrees that hang from a sector: at least, and at most. */
const FEWEST = 20, MOST = 150;
/** The most in one iteration. */
const SECTORS = 32;
const STEPS: Step[] = [{ kind: "anneal", hot: 1, sweeps: 30 }, { kind: "climb" }];

/** Solves some sectors afresh, side by side, keeps each shape that is no worse, and counts them. */
export async function solveSectors(run: Run): Promise<number> {
  const { climb, random } = run, { ids, tree: { parent, end } } = climb.look();
  const degree = new Int32Array(ids.length), taken = new Uint8Array(ids.length);
  for (let node = 1; node < ids.length; node++) degree[parent[node]]++;
  const regions: DenseRegion[] = [];
  for (let tries = 0; tries < SECTORS * 8 && regions.length < SECTORS; tries++) {
    const top = Math.max(0, parent[Math.max(0, parent[random.below(ids.length)])]);
    if (taken[top] || degree[top] > MOST) continue;
    const inner = new Set([top]);
    let size = degree[top];
    for (const node of inner) {
      for (let child = node + 1; child < end[node]; child = end[child]) {
        if (degree[child] === 0 || taken[child] || climb.isPinned(ids[child])) continue;
        if (size + degree[child] - 1 > MOST) continue;
        size += degree[child] - 1;
        inner.add(child);
      }
    }
    if (size < FEWEST) continue;
    for (const node of inner) taken[node] = 1;
    regions.push(new DenseRegion(run, top, (node) => inner.has(node)));
  }
  const solved = await Promise.all(regions.map((region) => region.solve(region.start, STEPS)));
  regions.forEach((region, i) => region.adopt(solved[i].back, 0));
  climb.contractRedundant();
  return regions.length;
}
