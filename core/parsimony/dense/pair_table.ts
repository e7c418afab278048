import { SharedArena } from "../../runtime/collections/arena.ts";
import type { Layout } from "./columns/columns.ts";
import type { RowStore } from "./kernels/row_store.ts";
import type { FitchTree } from "./moves/fitch_tree.ts";
import { preorderPorts } from "./moves/ports.ts";

/** A row of `PairTable.scopes`: a range of edges; 1 to keep to it, 0 to keep out; edges to skip. */
export const SCOPE = 9;
const FROM = 0;
const TO = 1;
const INSIDE = 2;
const NEAR = 3;
export const NO_COST = 2 ** 31 - 1;
/** Neighbours in preorder have similar sets, so the union of this many often rules them all out. */
const BLOCK_EDGES = 16;

/**
 * Every subtree of a tree against every edge, by the unpruned tree's sets. Those differ from the
 * pruned tree's mostly near the cut, so this is a good filter for far moves, though not a bound.
 */
export interface PairTable extends Layout {
  /** One source per port. */
  readonly sources: number;
  readonly edges: number;
  /** The sources' rows, and then the edges' in preorder. */
  readonly rows: Int32Array;
  /** Per source, the edges where it may go. */
  readonly scopes: Int32Array;
  /** Per source, its split cost where it is. */
  readonly present: Int32Array;
}

export function tabulatePairs(tree: FitchTree): PairTable {
  const { back, next, rows, scratch, columns: { planeStart, weights } } = tree;
  const order = preorderPorts(back, next);
  const edgeOf = new Int32Array(back.length);
  const scopes = new Int32Array(back.length * SCOPE).fill(-1);
  const end = new Int32Array(back.length);
  order.forEach((port, edge) => {
    edgeOf[port] = edge;
    edgeOf[back[port]] = edge;
    rows.update(scratch + edge, port, back[port]);
  });
  for (const port of order.toReversed()) {
    end[port] = next[port] < 0 ? edgeOf[port] + 1 : end[back[next[next[port]]]];
    scopes.set([edgeOf[port], end[port], 0], port * SCOPE);
    scopes.set([edgeOf[port] + 1, end[port], 1], back[port] * SCOPE);
  }

  // The edges near the cut are left out: the sets there are far off, and the climb covers them.
  const beyond = (port: number): number[] =>
    next[port] < 0 ? [] : [back[next[port]], back[next[next[port]]]];
  back.forEach((joint, source) => {
    const near = beyond(joint).flatMap((port) => [port, ...beyond(port)]);
    scopes.set(near.map((port) => edgeOf[port]), source * SCOPE + NEAR);
  });
  return {
    planeStart,
    weights,
    sources: back.length,
    edges: order.length,
    rows: new SharedArena().share("rows", rows.view(0, scratch + order.length)),
    scopes,
    present: back.map((joint, source) => rows.mismatches(source, joint)),
  };
}

/** For a range of the sources, the minimum cost in each one's scope, or at most its present one. */
export function* minCosts(
  table: PairTable,
  first: number,
  last: number,
  rows: RowStore,
): Generator<void, Int32Array> {
  const { sources, edges, scopes } = table;
  const minCosts = table.present.slice(first, last);
  const firstBlockRow = sources + edges;
  const blockRow = (edge: number): number => firstBlockRow + Math.floor(edge / BLOCK_EDGES);
  rows.load(table, blockRow(edges) + 1);
  for (let edge = 0; edge < edges; edge++) {
    const earlier = edge % BLOCK_EDGES === 0 ? sources + edge : blockRow(edge);
    rows.unite(blockRow(edge), earlier, sources + edge);
  }

  for (let source = first; source < last; source++) {
    const scope = scopes.subarray(source * SCOPE, (source + 1) * SCOPE);
    const near = scope.subarray(NEAR);
    const ranges = scope[INSIDE]
      ? [[scope[FROM], scope[TO]]]
      : [[0, scope[FROM]], [scope[TO], edges]];
    let minCost = minCosts[source - first];
    for (const [from, to] of ranges) {
      for (let block = from - from % BLOCK_EDGES; block < to && minCost > 0; block += BLOCK_EDGES) {
        if (rows.mismatchesUpTo(source, blockRow(block), minCost) >= minCost) continue;
        const end = Math.min(to, block + BLOCK_EDGES);
        for (let edge = Math.max(from, block); edge < end; edge++) {
          const cost = rows.mismatchesUpTo(source, sources + edge, minCost);
          if (cost < minCost && !near.includes(edge)) minCost = cost;
        }
      }
    }
    minCosts[source - first] = minCost;
    yield;
  }
  return minCosts;
}
