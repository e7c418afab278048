import type { Random } from "../../runtime/random.ts";
import { fromPorts, toPorts } from "../dense/moves/ports.ts";
import type { DenseScorer } from "../dense/moves/scorer.ts";
import type { Step } from "../dense/moves/solver.ts";
import type { EngineContext } from "../engine.ts";
import type { HillClimb } from "../sparse/climb/hill_climb.ts";
import { SparseEngine } from "../sparse/sparse_engine.ts";
import { cutSector, type Sector } from "./cut_sector.ts";

const MIN_SUBTREES_PER_SECTOR = 20;
const MAX_SUBTREES_PER_SECTOR = 150;

const MAX_SECTORS_PER_ITERATION = 32;
const TRIES_PER_SECTOR = 8;
const ITERATIONS_PER_DRIFT = 50;
const STEPS: Step[] = [{ kind: "anneal", startTemperature: 1, sweeps: 30 }, { kind: "climb" }];

/** The sparse engine, with a deep search that solves parts of its tree as columns. */
export class SectorEngine extends SparseEngine {
  #iterations = 0;

  constructor(tree: HillClimb, private readonly scorer: DenseScorer, context: EngineContext) {
    super(tree, [], context);
  }

  override async iterate(radius: number): Promise<void> {
    const isDriftDue = this.#iterations % ITERATIONS_PER_DRIFT === 0;
    this.#iterations++;
    // Sectors see no far moves, and leave out huge polytomies and tiny trees.
    if (await this.#solveSectors() === 0 || isDriftDue) await this.drift(radius);
  }

  /**
   * Solves some sectors afresh, side by side, keeps each shape that is no worse, and counts them.
   */
  async #solveSectors(): Promise<number> {
    const { tree, context: { random, abortFlag } } = this;
    const { ids } = tree.snapshot();
    const sectors = drawSectors(tree, random);
    const solved = await Promise.all(sectors.map(({ columns, shape }) => {
      const back = toPorts(shape, columns.taxa);
      return this.scorer.solve({ columns, back, steps: STEPS, seed: random.seed(), abortFlag });
    }));

    // No snapshot is taken between these edits, so `ids` still holds.
    sectors.forEach(({ nodes, shape: { taxon }, columns }, i) => {
      const inner = nodes.filter((_, k) => taxon[k] < 0).map((node) => ids[node]);
      const terminals = nodes.filter((_, k) => taxon[k] >= 0).map((node) => ids[node]);
      const shape = fromPorts(solved[i].back, columns.taxa);
      tree.edit((editor) => editor.reshape(inner, terminals, shape, 0));
    });
    tree.contractRedundant();
    return sectors.length;
  }
}

/** Random sectors that share no inner node. The tree must have no node with a single child. */
function drawSectors(tree: HillClimb, random: Random): Sector[] {
  const { ids, index, tree: { parent, end } } = tree.snapshot();
  const degree = new Int32Array(ids.length);
  const taken = new Uint8Array(ids.length);
  for (let node = 1; node < ids.length; node++) degree[parent[node]]++;
  const sectors: Sector[] = [];
  const maxTries = MAX_SECTORS_PER_ITERATION * TRIES_PER_SECTOR;
  for (let tries = 0; tries < maxTries && sectors.length < MAX_SECTORS_PER_ITERATION; tries++) {
    // A random node's grandparent is more often high in the tree, where a sector can grow.
    const top = Math.max(0, parent[Math.max(0, parent[random.below(ids.length)])]);
    if (taken[top] || degree[top] > MAX_SUBTREES_PER_SECTOR) continue;
    const inner = new Set([top]);
    let size = degree[top];

    // The set grows while it is walked, so the sector spreads breadth first.
    for (const node of inner) {
      for (let child = node + 1; child < end[node]; child = end[child]) {
        if (degree[child] === 0 || taken[child] || tree.isPinned(ids[child])) continue;
        if (size + degree[child] - 1 > MAX_SUBTREES_PER_SECTOR) continue;
        size += degree[child] - 1;
        inner.add(child);
      }
    }
    if (size < MIN_SUBTREES_PER_SECTOR) continue;
    for (const node of inner) taken[node] = 1;
    sectors.push(cutSector(index, top, (node) => inner.has(node)));
  }
  return sectors;
}
