import { NONE, type Tables } from "../../formats/tables/tables.ts";
import { ChildEdges } from "../sort/child_edges.ts";
import { EdgeSweep } from "../sort/edge_sweep.ts";
import { LinkCutForest } from "./link_cut_forest.ts";

/** Climbing is the faster way in shallow trees. It may take this many steps per edge and query. */
const STEPS_PER_ITEM = 16;

/** Finds, site by site from left to right, each of some nodes' nearest ancestor among them. */
export class NearestAncestors {
  readonly #byChild: ChildEdges;
  readonly #isGiven: Uint8Array;
  #stepsLeft: number;
  /** Takes over once climbing has used its steps. */
  #sweep: { edges: EdgeSweep; forest: LinkCutForest } | undefined;

  constructor(private readonly tables: Tables, stepsPerItem: number = STEPS_PER_ITEM) {
    this.#byChild = new ChildEdges(tables);
    this.#isGiven = new Uint8Array(tables.nodes.length);
    this.#stepsLeft = stepsPerItem * (tables.edges.length + tables.mutations.length);
  }

  /** Per node, the nearest of the others above it, or `NONE`. */
  among(nodes: readonly number[], position: number): number[] {
    return this.#byClimbing(nodes, position) ?? this.#byLinkCut(nodes, position);
  }

  /** Undefined if the steps run out. */
  #byClimbing(nodes: readonly number[], position: number): number[] | undefined {
    if (this.#stepsLeft <= 0) return undefined;
    const { time } = this.tables.nodes.columns;
    const oldest = nodes.reduce((max, node) => Math.max(max, time[node]), -Infinity);
    for (const node of nodes) this.#isGiven[node] = 1;
    const found = nodes.map((node) => {
      for (let above = node; this.#stepsLeft > 0 && time[above] < oldest; this.#stepsLeft--) {
        above = this.#byChild.parentAt(above, position);
        if (above === NONE || this.#isGiven[above]) return above;
      }
      return NONE;
    });
    for (const node of nodes) this.#isGiven[node] = 0;
    return this.#stepsLeft > 0 ? found : undefined;
  }

  #byLinkCut(nodes: readonly number[], position: number): number[] {
    this.#sweep ??= this.#startSweep();
    const { edges, forest } = this.#sweep;
    edges.moveTo(position);
    for (const node of nodes) forest.setMark(node, true);
    const found = nodes.map((node) => forest.markedAbove(node));
    for (const node of nodes) forest.setMark(node, false);
    return found;
  }

  #startSweep(): { edges: EdgeSweep; forest: LinkCutForest } {
    const forest = new LinkCutForest(this.tables.nodes.length);
    const edges = new EdgeSweep(this.tables, {
      link: (parent, node) => forest.link(parent, node),
      unlink: (_, node) => forest.cut(node),
    });
    return { edges, forest };
  }
}
