import { UsageError } from "../runtime/errors.ts";
import { anyNumber, checkOption } from "../runtime/options.ts";
import type { Progress, TaskOptions } from "../runtime/task.ts";
import { type BackendOptions, leaseScorer } from "./backend/lease.ts";
import { mutationsOf, type Tree } from "./model/tree.ts";
import { searchIndexOf } from "./sparse/indexed_tree.ts";
import { UNLIMITED } from "./sparse/moves/jobs.ts";

/** A subtree prune and regraft, in the node numbers of a `Tree`. */
export interface Move {
  /** The root of the subtree that moves. It is not the tree's root. */
  readonly source: number;
  /** Any node outside that subtree. */
  readonly destination: number;
  /**
   * `"edge"` (the default) joins the two under a new node on the edge above the destination.
   * `"node"` makes the source a child of the destination, which must be an inner node.
   */
  readonly attach?: "edge" | "node";
}

/** A move that lowers the score. It attaches on the edge above its destination. */
export interface ProfitableMove extends Move {
  /** The siblings of `source` that move with it, under one new node. Usually there are none. */
  readonly companions: readonly number[];
  /** The exact change in the score if this move alone is made; negative. */
  readonly scoreChange: number;
}

/** Options of `scoreMoves`. */
export interface MoveOptions
  extends BackendOptions, TaskOptions<Progress & { readonly done: number }> {}

/** Options of `profitableMoves`. */
export interface SearchOptions extends MoveOptions {
  /**
   * The maximum number of edges from a source's parent to its destination. By default there is no
   * limit.
   */
  radius?: number;
  /** Whether to try some of a polytomy's children together as well. By default, no. */
  groups?: boolean;
}

/**
 * The exact change in a tree's score that each move would make on its own.
 *
 * ```ts
 * import { readTree, scoreMoves } from "@coppice/coppice";
 *
 * const tree = await readTree({ newick: "examples/outbreak.nwk", vcf: "examples/outbreak.vcf" });
 * const lastLeaf = tree.parent.length - 1;
 * console.log(await scoreMoves(tree, [{ source: lastLeaf, destination: 0 }]));
 * ```
 */
export async function scoreMoves(
  tree: Tree,
  moves: Iterable<Move>,
  options: MoveOptions = {},
): Promise<Int32Array> {
  const list = [...moves];
  const packed = new Int32Array(list.length * 3);
  const { end } = mutationsOf(tree).states;
  list.forEach((move, i) => {
    const problem = problemWith(move, end);
    if (problem) throw new UsageError(`move ${i} (${JSON.stringify(move)}): ${problem}`);
    packed.set([move.source, move.destination, +(move.attach === "node")], i * 3);
  });
  using lease = leaseScorer(options);
  const changes = new Int32Array(list.length);
  let count = 0;
  for await (
    const found of lease.scorer.search(searchIndexOf(tree), { moves: packed }, options.signal)
  ) {
    for (const { gain } of found.proposals) changes[count++] = -gain;
    options.onProgress?.({ stage: "scoring", done: found.done });
  }
  options.signal?.throwIfAborted();
  return changes;
}

/**
 * Searches a tree once, without changing it, and yields the best move of each source that has one
 * that lowers the score. Sources come in preorder, and the first of equal destinations wins.
 *
 * ```ts
 * import { profitableMoves, readTree } from "@coppice/coppice";
 *
 * const tree = await readTree({ newick: "examples/outbreak.nwk", vcf: "examples/outbreak.vcf" });
 * for await (const move of profitableMoves(tree)) {
 *   if (move.scoreChange < -3) console.log(move);
 * }
 * ```
 */
export async function* profitableMoves(
  tree: Tree,
  options: SearchOptions = {},
): AsyncGenerator<ProfitableMove> {
  const { radius = Infinity, groups = false, signal } = options;
  checkOption("radius", radius, anyNumber({ min: 1, orInfinity: true }));
  const query = { radius: Math.min(Math.floor(radius), UNLIMITED), groups, reroots: false };
  using lease = leaseScorer(options);
  for await (const { proposals, done } of lease.scorer.search(searchIndexOf(tree), query, signal)) {
    for (const { sources: [source, ...companions], destination, gain } of proposals) {
      yield { source, companions, destination, scoreChange: -gain };
    }
    options.onProgress?.({ stage: "searching", done });
  }
  signal?.throwIfAborted();
}

function problemWith({ source, destination, attach }: Move, end: Int32Array): string | undefined {
  if (![source, destination].every((node) => Number.isInteger(node) && end[node] !== undefined)) {
    return `nodes are numbered from 0 to ${end.length - 1}`;
  }
  if (source === 0) return "the root cannot move";
  if (source <= destination && destination < end[source]) {
    return "the destination is inside the subtree that moves";
  }
  if (attach !== undefined && attach !== "edge" && attach !== "node") {
    return 'attach is "edge" or "node"';
  }
  if (attach === "node" && end[destination] === destination + 1) {
    return "a leaf cannot take a child; attach on its edge";
  }
  return undefined;
}
