import type { EdgeIndex } from "../../formats/tables/arrays.ts";
import type { EdgeColumns, Tables } from "../../formats/tables/tables.ts";
import { indexEdges } from "./edge_order.ts";

export interface EdgeListener {
  link(parent: number, child: number): void;
  unlink(parent: number, child: number): void;
}

/** Tells which edges come and go from one position to the next. It moves only to the right. */
export class EdgeSweep {
  readonly #edges: EdgeColumns;
  readonly #index: EdgeIndex;
  #inserted = 0;
  #removed = 0;
  #position = -Infinity;

  constructor(tables: Tables, private readonly listener: EdgeListener) {
    this.#edges = tables.edges.columns;
    this.#index = indexEdges(tables);
  }

  moveTo(position: number): void {
    const { left, right, parent, child } = this.#edges;
    const { insertion, removal } = this.#index;
    // An edge that lies wholly between two positions is never linked, and so is not unlinked.
    for (; right[removal[this.#removed]] <= position; this.#removed++) {
      const row = removal[this.#removed];
      if (left[row] <= this.#position) this.listener.unlink(parent[row], child[row]);
    }
    for (; left[insertion[this.#inserted]] <= position; this.#inserted++) {
      const row = insertion[this.#inserted];
      if (right[row] > position) this.listener.link(parent[row], child[row]);
    }
    this.#position = position;
  }
}
