/** A tree in parts, for passes on several threads. A subtree is a range of the preorder. */
import type { SharedArena } from "../../runtime/collections/arena.ts";
import { partsOfSize } from "../../runtime/threads/produce.ts";
import type { Part, Pass, Team } from "../../runtime/threads/team.ts";
import type { StateTree } from "./state_tree.ts";

type Shape = Pick<StateTree, "parent" | "end">;

/** Runs a pass that takes each part's nodes in preorder, and needs every node's parent done. */
export function passDown<Input>(team: Team, pass: Pass<Input>, input: Input, tree: Shape): void {
  const { spine, subtrees } = divideTree(tree, team);
  if (spine.length > 0) pass(input, spine);
  team.run(pass, input, subtrees);
}

/** Runs a pass that takes each part's nodes backwards, and needs every node's children done. */
export function passUp<Input>(team: Team, pass: Pass<Input>, input: Input, tree: Shape): void {
  const { spine, subtrees } = divideTree(tree, team);
  team.run(pass, input, subtrees);
  if (spine.length > 0) pass(input, spine.toReversed());
}

/** A tree so deep that its spine has this share of the nodes is left whole. */
const MAX_SPINE_SHARE = 1 / 64;
const SMALL_SPINE = 1000;

/**
 * The *spine* is the nodes above the places where the team cuts the preorder. Each of the other
 * parts is whole subtrees that hang from it, and so has nothing to do with the rest.
 */
export function divideTree(
  { parent, end }: Shape,
  team: Team,
): { spine: Part[]; subtrees: Part[] } {
  const nodes = end.length;
  const spine: Part[] = [];
  const subtrees: Part[] = [];
  const add = (parts: Part[], from: number, to: number): void => {
    if (from < to) parts.push({ from, to, number: parts.length });
  };
  for (const { from, to } of team.divide(nodes)) {
    let next = from;
    for (const node of to < nodes ? ancestorsOf(parent, to, from) : []) {
      add(subtrees, next, node);
      add(spine, node, node + 1);
      next = node + 1;
    }
    add(subtrees, next, to);
    if (spine.length > Math.max(SMALL_SPINE, nodes * MAX_SPINE_SHARE)) {
      return { spine: [], subtrees: [{ from: 0, to: nodes, number: 0 }] };
    }
  }
  return { spine, subtrees };
}

const ROWS_PER_PART = 1 << 15;

/** The parts for a producer that makes a row for each node. */
export function partsOfRows(nodes: number): Part[] {
  return partsOfSize(nodes, ROWS_PER_PART);
}

/** The nodes above one, from the top down; but none before `first`. */
export function ancestorsOf(parent: Int32Array, node: number, first: number = 0): number[] {
  const ancestors: number[] = [];
  for (let above = parent[node]; above >= first; above = parent[above]) ancestors.push(above);
  return ancestors.reverse();
}

/** The same tree in shared memory. Only the columns that are not there yet are copied. */
export function shareTree(tree: StateTree, arena: SharedArena): StateTree {
  return {
    parent: arena.share("shared parent", tree.parent),
    end: arena.share("shared end", tree.end),
    reference: arena.shareBytes("shared reference", tree.reference),
    changeStart: arena.share("shared changeStart", tree.changeStart),
    changes: arena.share("shared changes", tree.changes),
    missingStart: arena.share("shared missingStart", tree.missingStart),
    missing: arena.share("shared missing", tree.missing),
  };
}
