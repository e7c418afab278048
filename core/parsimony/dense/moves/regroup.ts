/**
 * Moves of several children of a polytomy together. A binary tree holds a polytomy as edges of no
 * length, and so has only a few of its groups as subtrees. Here each group becomes one in turn.
 */
import type { DenseSearch } from "./dense_search.ts";
import type { FitchTree } from "./fitch_tree.ts";
import { preorderPorts } from "./ports.ts";

/** Eight children and a parent. Beyond that the groups are too many to try. */
const MAX_NEIGHBOURS = 9;
/** A node with three has no group that is not a subtree already. */
const MIN_NEIGHBOURS = 4;

/** Some connected inner nodes of a binary tree. */
interface Polytomy {
  /** For each, the port that leads to the first neighbour. */
  readonly nodes: readonly number[];
  /** The ports of the subtrees round it. */
  readonly neighbours: readonly number[];
  /** What the tree pays at those nodes. */
  readonly cost: number;
}

/** `keeps` has 0 at the ports of the edges that lie within a polytomy. */
export function* regroup(search: DenseSearch, keeps: Uint8Array): Generator<void> {
  const { back, next } = search.tree;
  const tops = preorderPorts(back, next).filter((port) => next[port] >= 0 && keeps[port] === 1);
  for (const top of tops) {
    if (search.isAborted) return;
    // After a move, `keeps` may mark other edges than it did. Any connected nodes do as well.
    const polytomy = polytomyBelow(search.tree, top, keeps);
    const { length } = polytomy.neighbours;
    if (length < MIN_NEIGHBOURS || length > MAX_NEIGHBOURS) continue;
    tryGroups(search, polytomy);
    yield;
  }
}

function polytomyBelow({ back, next, rows }: FitchTree, top: number, keeps: Uint8Array): Polytomy {
  const nodes = [top];
  const neighbours = [back[top]];
  let cost = rows.mismatches(top, back[top]);
  for (const node of nodes) {
    const children = [back[next[node]], back[next[next[node]]]];
    cost += rows.mismatches(children[0], children[1]);
    for (const child of children) {
      const isWithin = next[child] >= 0 && keeps[child] === 0;
      (isWithin ? nodes : neighbours).push(child);
    }
  }
  return { nodes, neighbours, cost };
}

/** Keeps the first way to divide the neighbours that gains, as it is or once one side has moved. */
function tryGroups(search: DenseSearch, polytomy: Polytomy): void {
  const { tree } = search;
  const { neighbours } = polytomy;
  const groupRow = tree.scratch;
  const restRow = tree.scratch + 1;
  // The first neighbour is always among the rest, so that each division comes once.
  for (let members = 2; members < 1 << neighbours.length; members += 2) {
    const group = neighbours.filter((_, i) => (members >> i & 1) === 1);
    const rest = neighbours.filter((_, i) => (members >> i & 1) === 0);
    if (group.length < 2 || rest.length < 2) continue;

    // No move can save more than the changes between the two sides.
    const within = ladderCost(tree, group, groupRow) + ladderCost(tree, rest, restRow);
    if (within >= polytomy.cost) continue;
    const rise = within + tree.rows.mismatches(groupRow, restRow) - polytomy.cost;
    if (rise <= 0 && tryDivision(search, polytomy, { group, rest, rise })) return;
  }
}

/** What it costs to join some subtrees one after another. Their joint set is left in `row`. */
function ladderCost({ rows }: FitchTree, [first, ...others]: number[], row: number): number {
  let cost = 0;
  let joined = first;
  for (const port of others) {
    cost += rows.mismatches(joined, port);
    rows.update(row, joined, port);
    joined = row;
  }
  return cost;
}

/** The two sides of a polytomy, and what joining them so adds to the score. */
interface Division {
  readonly group: readonly number[];
  readonly rest: readonly number[];
  readonly rise: number;
}

/** Returns whether the tree has gained. If not, it is as it was. */
function tryDivision(search: DenseSearch, { nodes }: Polytomy, division: Division): boolean {
  const { tree } = search;
  const { back, next, score } = tree;
  const ports = nodes.flatMap((port) => [port, next[port], next[next[port]]]);
  const edges = ports.map((port) => [port, back[port]]);

  const groupNodes = division.group.length - 1;
  const group = linkLadder(tree, division.group, nodes.slice(0, groupNodes));
  const rest = linkLadder(tree, division.rest, nodes.slice(groupNodes));
  tree.link(group, rest);
  tree.refresh();
  tree.score += division.rise;
  for (const hasMoved of search.farSpr.improveEach([group, rest])) if (hasMoved) break;
  if (tree.score < score) return true;

  for (const [a, b] of edges) tree.link(a, b);
  tree.refresh();
  return false;
}

/** Joins subtrees as `ladderCost` does, at some inner nodes. Returns the port that is left free. */
function linkLadder(
  tree: FitchTree,
  subtrees: readonly number[],
  nodes: readonly number[],
): number {
  const { next } = tree;
  let joined = subtrees[0];
  nodes.forEach((node, i) => {
    tree.link(next[node], joined);
    tree.link(next[next[node]], subtrees[i + 1]);
    joined = node;
  });
  return joined;
}
