import { IntList } from "../../runtime/collections/int_list.ts";
import { Random } from "../../runtime/random.ts";
import type { Columns } from "./columns.ts";
import { FitchTree } from "./fitch_tree.ts";
import { type PairTable, tabulatePairs } from "./pair_table.ts";
import { preorderPorts } from "./ports.ts";
import type { RowStore } from "./row_store.ts";
import { Rearranger } from "./spr.ts";
import { fuseTrees } from "./tree_fusing.ts";

/** How much worse than the present place an edge may be for a walk to go on through it. */
const CLIMB_SLACK = 6, WANDER_SLACK = 4;
const TBR_RADIUS = 3;
/** The temperature at which annealing ends: a move that costs 1 is then rare. */
const COLD = 0.25;
/** The share of the words whose weight a ratchet step raises. */
const RATCHET_SHARE = 0.25;

/** The integers in a row of `Solved.moves`: a taxon at each end, gain, distance and taxa moved. */
export const LOGGED_MOVE = 5;

export type Step =
  /** Stepwise addition in a random order, which replaces the tree. */
  | { readonly kind: "build" }
  /** SPR nearby and TBR, until nothing gains. The ports in `far` first try every edge. */
  | { readonly kind: "climb"; readonly far?: Int32Array; readonly tbrRadius?: number }
  /**
   * Simulated annealing: `sweeps` visits of every subtree, cooling from the temperature
   * `startTemperature`.
   */
  | { readonly kind: "anneal"; readonly startTemperature: number; readonly sweeps: number }
  /** The parsimony ratchet: climbs under random weights and then the true ones, `times` over. */
  | { readonly kind: "ratchet"; readonly times: number }
  | { readonly kind: "fuse"; readonly donors: readonly Int32Array[] };

/** A series of steps on one binary tree. */
export interface SolveJob {
  readonly columns: Columns;
  /** The start tree, unless the first step builds one. */
  readonly back?: Int32Array;
  readonly steps: readonly Step[];
  readonly seed: number;
  /** Whether to return the `table` of the result, and the `moves` of the climbs. */
  readonly tabulate?: boolean;
  readonly log?: boolean;
  /** In shared memory. Once it holds 1, the job returns the tree as it stands. */
  readonly abortFlag?: Int32Array;
}

export interface Solved {
  readonly back: Int32Array;
  readonly score: number;
  readonly moves: Int32Array;
  readonly table?: PairTable;
}

export function* solve(job: SolveJob, rows: RowStore): Generator<void, Solved> {
  const solver = new Solver(job, rows), { tree } = solver;
  if (job.back && job.steps[0]?.kind !== "build") tree.adopt(job.back);
  for (const step of job.steps) {
    if (step.kind === "build") yield* solver.build();
    else if (step.kind === "climb") {
      yield* solver.climb(step.far ?? [], step.tbrRadius ?? TBR_RADIUS, job.log);
    } else if (step.kind === "anneal") yield* solver.anneal(step.startTemperature, step.sweeps);
    else if (step.kind === "ratchet") yield* solver.ratchet(step.times);
    else for (const donor of step.donors) yield fuseTrees(tree, donor, solver.random);
  }
  const table = job.tabulate ? tabulatePairs(tree) : undefined;
  return { back: tree.back, score: tree.score, moves: solver.moves.toArray(), table };
}

class Solver {
  readonly tree: FitchTree;
  readonly random: Random;
  readonly moves = new IntList();
  readonly #rearranger: Rearranger;
  readonly #hurry: Int32Array;
  /** The ports that may move, in a random order. */
  readonly #sources: Int32Array;

  constructor({ columns, seed, abortFlag }: SolveJob, rows: RowStore) {
    this.tree = new FitchTree(columns, rows);
    this.random = new Random(seed);
    this.#rearranger = new Rearranger(this.tree);
    this.#hurry = abortFlag ?? new Int32Array(1);
    // Without a reference, taxon 0 costs nothing anywhere, and would only move the root about.
    const isBlank = rows.view(0).every((mask) => mask === -1);
    this.#sources = this.tree.back.map((_, port) => port).slice(isBlank ? 1 : 0);
    this.random.shuffle(this.#sources);
  }

  *build(): Generator<void> {
    const { tree } = this, { rows, back, taxa } = tree;
    const order = Array.from({ length: taxa - 1 }, (_, i) => i + 1);
    this.random.shuffle(order);
    tree.link(0, order[0]);
    const placed = [0, order[0]];
    for (const taxon of order.slice(1)) {
      const joint = taxa + (placed.length - 2) / 4 * 3;
      let best = 0, least = Infinity;
      for (const port of this.#inHurry() ? [] : placed) {
        if (port > back[port]) continue;
        const cost = rows.probe(tree.scratch, port, port, back[port], taxon);
        if (cost < least) [best, least] = [port, cost];
      }
      tree.link(taxon, joint);
      tree.split(best, joint);
      tree.refresh();
      placed.push(taxon, joint, joint + 1, joint + 2);
      yield;
    }
    tree.rescore();
  }

  *climb(far: Iterable<number>, tbrRadius: number, log?: boolean): Generator<void> {
    const { back, next } = this.tree, rearranger = this.#rearranger;
    if (log) rearranger.onMove = (...move): void => this.#log(...move);
    for (const source of far) {
      if (!this.#inHurry()) yield void rearranger.improve(source, Infinity);
    }
    for (let before = Infinity; this.tree.score < before && !this.#inHurry();) {
      yield* this.#climbNearby();
      before = this.tree.score;
      for (let cut = 0; cut < back.length && tbrRadius > 0; cut++) {
        if (next[cut] >= 0 && cut < back[cut]) rearranger.reconnect(cut, tbrRadius);
      }
    }
    rearranger.onMove = undefined;
  }

  *anneal(startTemperature: number, sweeps: number): Generator<void> {
    for (let sweep = 0; sweep < sweeps && !this.#inHurry(); sweep++) {
      const temperature = startTemperature + (COLD - startTemperature) * sweep / sweeps;
      for (const source of this.#sources) {
        this.#rearranger.wander(source, temperature, WANDER_SLACK, this.random);
      }
      yield;
    }
  }

  *ratchet(times: number): Generator<void> {
    const { tree } = this, { weights } = tree.columns;
    let best = tree.back.slice(), least = tree.score;
    for (let i = 0; i < times && !this.#inHurry(); i++) {
      const raised = weights.map((weight) =>
        this.random.next() < RATCHET_SHARE ? weight * 3 : weight
      );
      for (const now of [raised, weights]) {
        tree.rows.setWeights(now);
        tree.rescore();
        yield* this.#climbNearby();
      }
      if (tree.score <= least) [best, least] = [tree.back.slice(), tree.score];
    }
    tree.adopt(best);
  }

  *#climbNearby(): Generator<void> {
    for (let before = Infinity; this.tree.score < before && !this.#inHurry(); yield) {
      before = this.tree.score;
      for (const source of this.#sources) this.#rearranger.improve(source, CLIMB_SLACK);
    }
  }

  #inHurry(): boolean {
    return Atomics.load(this.#hurry, 0) === 1;
  }

  #log(source: number, destination: number, gain: number, distance: number): void {
    const { back, next, taxa } = this.tree;
    const taxaOf = (port: number): number[] =>
      preorderPorts(back, next, port).filter((below) => below > 0 && below < taxa);
    const moved = taxaOf(source), host = taxaOf(destination)[0] ?? 0;
    for (const field of [moved[0] ?? 0, host, gain, distance, moved.length]) this.moves.push(field);
  }
}
