/** Gathers the distinct trees of one length, by SPR moves that change nothing in it. */
import { packColumns } from "../columns/columns.ts";
import type { Patterns } from "../columns/patterns.ts";
import { RowStore } from "../kernels/row_store.ts";
import { FitchTree } from "../moves/fitch_tree.ts";
import { SprMoves } from "../moves/spr.ts";
import { type CollapsedTree, TreeCollection } from "./tree_collection.ts";

export interface EqualTreesJob {
  readonly patterns: Patterns;
  /** The first one's length is the one that counts. */
  readonly starts: readonly Int32Array[];
  readonly maxTrees: number;
  /** Whether a shorter tree ends the work, and is returned. */
  readonly takesShorter: boolean;
  /** Once it is aborted, the trees so far are returned. */
  readonly signal: AbortSignal;
}

export interface EqualTrees {
  /** See `TreeCollection` for when there are more than `maxTrees`. */
  readonly trees: readonly CollapsedTree[];
  /** False if there are more trees than were kept, or the work was cut short. */
  readonly isComplete: boolean;
  readonly shorter?: Int32Array;
}

/** So many binary trees are swapped for each one that may be kept, since many collapse alike. */
const SWAPPED_PER_KEPT = 4;

export function findEqualTrees(job: EqualTreesJob): Generator<void, EqualTrees> {
  return new EqualTreeFinder(job).run();
}

/** An SPR move that keeps the length, and the ports of the edges whose clades it undoes. */
interface SidewaysMove {
  readonly destination: number;
  readonly crossed: readonly number[];
}

class EqualTreeFinder {
  readonly #tree: FitchTree;
  readonly #spr: SprMoves;
  readonly #collection: TreeCollection;
  readonly #queue: Int32Array[] = [];

  #shorter: Int32Array | undefined;

  constructor(private readonly job: EqualTreesJob) {
    this.#tree = new FitchTree(packColumns(job.patterns), new RowStore());
    this.#spr = new SprMoves(this.#tree);
    this.#collection = new TreeCollection(job.patterns, job.maxTrees);
  }

  *run(): Generator<void, EqualTrees> {
    const { starts, signal } = this.job;
    const tree = this.#tree;
    let length: number | undefined;
    for (const back of starts) {
      tree.adopt(back);
      length ??= tree.score;
      if (tree.score === length) this.#offer();
      yield;
    }
    for (const back of this.#queue) {
      yield* this.#breakConsensus(back);
      if (!this.#collection.hasOverflowed) yield* this.#offerNeighbours(back);
      if (this.#isOver) break;
    }
    const { trees, hasOverflowed } = this.#collection;
    return { trees, isComplete: !hasOverflowed && !signal.aborted, shorter: this.#shorter };
  }

  get #isOver(): boolean {
    return this.#shorter !== undefined || this.job.signal.aborted;
  }

  /** Piles up moves that undo clades of the consensus, so that a few trees stand for many. */
  *#breakConsensus(back: Int32Array): Generator<void> {
    const tree = this.#tree;
    const collection = this.#collection;
    while (!this.#isOver) {
      tree.adopt(back);
      const intact = new Set(collection.consensus);
      let keys = collection.cladeKeys(tree);
      for (let source = 0; source < back.length && !this.#isOver; source++) {
        const move = this.#sidewaysMoves(source).find(({ crossed }) =>
          crossed.some((port) => intact.has(keys[port]))
        );
        yield;
        if (!move) continue;
        for (const port of move.crossed) intact.delete(keys[port]);
        tree.regraft(source, move.destination);
        tree.refresh();
        keys = collection.cladeKeys(tree);
      }
      if (intact.size === collection.consensus.size) return;
      this.#offer();
    }
  }

  *#offerNeighbours(start: Int32Array): Generator<void> {
    const tree = this.#tree;
    const { back, next } = tree;
    tree.adopt(start);
    const isSupported = Uint8Array.from(back, (_, port) => +tree.isSupported(port));
    for (let source = 0; source < back.length && !this.#isOver; source++) {
      for (const { destination, crossed } of this.#sidewaysMoves(source)) {
        if (this.#collection.hasOverflowed) return;
        // Within a polytomy, the nearest moves stand for all.
        if (crossed.length > 1 && !crossed.some((port) => isSupported[port])) continue;
        const joint = back[source];
        const edges = [next[joint], next[next[joint]], destination].map((
          port,
        ) => [port, back[port]]);
        tree.regraft(source, destination);
        tree.refresh();
        this.#offer();
        for (const [a, b] of edges) tree.link(a, b);
        tree.refresh();
        yield;
      }
    }
  }

  #offer(): void {
    const outcome = this.#collection.add(this.#tree);
    const hasRoom = this.#queue.length < SWAPPED_PER_KEPT * this.job.maxTrees;
    if (outcome === "kept" || (outcome === "alike" && hasRoom)) {
      this.#queue.push(this.#tree.back.slice());
    }
  }

  /** If the subtree has a move that gains, and that is wanted, it is noted instead. */
  #sidewaysMoves(source: number): SidewaysMove[] {
    const spr = this.#spr;
    const { back, next } = this.#tree;
    const presentCost = spr.presentCost(source);
    spr.list(source, Infinity, spr.wideSlack(presentCost), presentCost);
    const costs = spr.costs.subarray(0, spr.count);
    const gaining = this.job.takesShorter ? costs.findIndex((cost) => cost < presentCost) : -1;
    if (gaining >= 0) {
      spr.move(source, gaining, presentCost);
      this.#shorter = back.slice();
    }
    if (gaining >= 0 || !costs.includes(presentCost)) return [];

    const joint = back[source];
    const moves: SidewaysMove[] = [];
    costs.forEach((cost, edge) => {
      if (cost !== presentCost) return;
      const crossed: number[] = [];
      let first = edge;
      for (; spr.previous[first] >= 0; first = spr.previous[first]) {
        crossed.push(spr.ports[spr.previous[first]]);
      }
      // The way starts over one of the two edges that pruning joins.
      const beside = next[back[spr.ports[first]]];
      const leadsToJoint = back[beside] === next[joint] || back[beside] === next[next[joint]];
      crossed.push(leadsToJoint ? beside : next[beside]);
      moves.push({ destination: spr.ports[edge], crossed });
    });
    return moves;
  }
}
