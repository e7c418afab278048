import { rowsAgree } from "../../formats/tables/table.ts";
import { IS_SAMPLE, NONE, type Tables } from "../../formats/tables/tables.ts";
import { IntList } from "../../runtime/collections/int_list.ts";
import { rowNumbers, sortRows } from "../../runtime/collections/sort.ts";
import type { Settings } from "../options.ts";
import { sortedEdgeRows } from "../sort/edge_order.ts";
import { Segments } from "./segments.ts";
import { SiteGrid } from "./site_grid.ts";

/** The output's nodes and edges, as they are found. */
export class OutputBuilder {
  /** Per input node, its output ID or `NONE`. */
  readonly nodeMap: Int32Array;
  readonly grid: SiteGrid | undefined;
  /** The current parent's edges, until `flush`. One child's must come from left to right. */
  readonly pending = new Segments();
  /** Per output node, its input ID. */
  readonly #nodes = new IntList();
  /** The output edges: `node` is the child, and `edge` the input row that gives the metadata. */
  readonly #edges: Segments;
  readonly #parents: IntList;
  #keys = new Float64Array(256);
  #order = new Int32Array(256);
  readonly #hasMetadata: boolean;

  constructor(private readonly input: Tables, private readonly settings: Settings) {
    const count = input.nodes.length;
    const capacity = input.edges.length + 16;
    this.#edges = new Segments(capacity);
    this.#parents = new IntList(capacity);
    this.#hasMetadata = input.edges.columns.metadata.length > 0;
    if (settings.reduceToSiteTopology) {
      this.grid = new SiteGrid(input.sites.columns.position, input.sequenceLength);
    }
    this.nodeMap = new Int32Array(count).fill(NONE);
    const first = settings.filterNodes ? settings.samples : rowNumbers(count);
    for (let i = 0; i < first.length; i++) this.retain(first[i]);
  }

  /**
   * The output ID that the node has, or gets if it is the next to be retained. If reducing to sites
   * then leaves it without edges, that ID stays as a label only where there is no site.
   */
  idFor(node: number): number {
    return this.settings.filterNodes && this.settings.isSample[node] === 0
      ? this.#nodes.length
      : this.nodeMap[node];
  }

  inputOf(id: number): number {
    return this.#nodes.data[id];
  }

  /** The node's output ID, which it gets now if it has none. */
  retain(node: number): number {
    if (this.nodeMap[node] === NONE) {
      this.nodeMap[node] = this.#nodes.length;
      this.#nodes.push(node);
    }
    return this.nodeMap[node];
  }

  /** Gives `parent` the pending edges, ordered by child, with abutting ones joined. */
  flush(parent: number): void {
    const { pending } = this;
    const edges = this.#edges;
    if (this.grid) this.grid.snapAll(pending);
    const { left, right, node, edge, length: count } = pending;
    if (count === 0) return;
    if (count > this.#order.length) {
      this.#keys = new Float64Array(2 * count);
      this.#order = new Int32Array(2 * count);
    }
    const keys = this.#keys;
    const order = this.#order;
    const id = this.retain(parent);
    for (let i = 0; i < count; i++) {
      keys[i] = node[i];
      order[i] = i;
    }
    sortRows(order, keys, 0, count);

    edges.reserve(count);
    const parents = this.#parents.reserve(count);
    let last = edges.length - 1;
    for (let k = 0; k < count; k++) {
      const i = order[k];
      const joins = k > 0 && edges.node[last] === keys[i] && edges.right[last] === left[i] &&
        (!this.#hasMetadata || this.#agree(edges.edge[last], edge[i]));
      if (!joins) {
        last++;
        parents[last] = id;
        edges.left[last] = left[i];
        edges.node[last] = keys[i];
        if (this.#hasMetadata) edges.edge[last] = edge[i];
      }
      edges.right[last] = right[i];
    }
    edges.length = last + 1;
    this.#parents.length = last + 1;
    pending.length = 0;
  }

  /** The two tables. Edges whose parents are `unsortedFrom` old or older were added out of turn. */
  finish(unsortedFrom: number): Pick<Tables, "nodes" | "edges"> {
    const nodes = this.input.nodes.take(this.#nodes.view());
    const { flags, time } = nodes.columns;
    if (this.settings.updateSampleFlags) {
      for (let node = 0; node < flags.length; node++) flags[node] &= ~IS_SAMPLE;
      for (const sample of this.settings.samples) flags[this.nodeMap[sample]] |= IS_SAMPLE;
    }
    const { left, right, node: child, edge, length } = this.#edges;
    const parent = this.#parents.data;
    const edges = this.input.edges.take(edge.subarray(0, length), { left, right, parent, child });
    if (unsortedFrom === Infinity) return { nodes, edges };
    // tskit leaves the younger parents in the order in which it met them.
    const order = sortedEdgeRows({ nodes, edges });
    for (let row = 0; row < length && time[parent[row]] < unsortedFrom; row++) order[row] = row;
    return { nodes, edges: edges.take(order) };
  }

  #agree(a: number, b: number): boolean {
    const { metadata, metadataOffset } = this.input.edges.columns;
    return rowsAgree(metadata, metadataOffset, a, b);
  }
}
