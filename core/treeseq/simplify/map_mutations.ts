import { gather } from "../../formats/tables/table.ts";
import { NONE, type Tables } from "../../formats/tables/tables.ts";
import { groupRows, type Groups, rowNumbers } from "../../runtime/collections/sort.ts";
import type { ChildEdges } from "../sort/child_edges.ts";
import type { Ancestry } from "./ancestry.ts";
import { computeMutationParents } from "./mutation_parents.ts";

/** Finds the output node of each mutation: the one that its node's ancestry maps to at its site. */
export class MutationMapper {
  /** Per mutation, the output node that gets it, or `NONE` if no sample inherits it. */
  readonly outputNode: Int32Array;
  /** The mutations that stay on an input root, whose output ID is known only at the end. */
  readonly #onRoots: number[] = [];
  readonly #rowsByNode: Groups;

  constructor(
    private readonly input: Tables,
    private readonly ancestry: Ancestry,
    private readonly byChild: () => ChildEdges,
    private readonly keepsRoots: boolean,
  ) {
    this.outputNode = new Int32Array(input.mutations.length).fill(NONE);
    this.#rowsByNode = groupRows(input.mutations.columns.node, input.nodes.length);
  }

  /** Call once for each node that has ancestry, when that is complete. */
  visit(node: number): void {
    const { start, rows } = this.#rowsByNode;
    for (let i = start[node]; i < start[node + 1]; i++) {
      const row = rows[i];
      const site = this.input.mutations.columns.site[row];
      const position = this.input.sites.columns.position[site];
      const label = this.ancestry.labelAt(node, position);
      const isOnRoot = label !== NONE && this.keepsRoots &&
        this.byChild().parentAt(node, position) === NONE;
      if (isOnRoot) this.#onRoots.push(row);
      this.outputNode[row] = label;
    }
  }

  /** Call once the input's roots have their output IDs. */
  mapRoots(nodeMap: Int32Array): void {
    const { node } = this.input.mutations.columns;
    for (const row of this.#onRoots) this.outputNode[row] = nodeMap[node[row]];
  }
}

/** Puts into `output` the input's mutations that have a `newNode`, with true parents. */
export function carryMutations(input: Tables, output: Tables, newNode: Int32Array): void {
  const rows = rowNumbers(newNode.length).filter((row) => newNode[row] !== NONE);
  const { node } = input.mutations.columns;
  const { time } = input.nodes.columns;
  output.mutations = input.mutations.take(rows);
  gather(newNode, rows, output.mutations.columns.node);
  const inputNodes = gather(node, rows, new Int32Array(rows.length));
  computeMutationParents(output, gather(time, inputNodes, new Float64Array(rows.length)));
}
