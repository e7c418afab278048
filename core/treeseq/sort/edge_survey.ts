import type { Tables } from "../../formats/tables/tables.ts";
import { EDGES_LEFT, SPAN } from "./node_spans.ts";

const ROWS_PER_CALL = 1 << 12;

/** All that one quick pass over the edges can tell. */
export class EdgeSurvey {
  /** Whether each row has IDs in range, a proper interval, and a parent older than its child. */
  rowsAreValid = true;
  /**
   * Whether each edge lies to one side of all its child's earlier ones, as a forward simulator's
   * mostly do. If so, no two overlap.
   */
  isKnownDisjoint = true;
  /** Whether tskit takes the order: by parent time, and each parent's by child and left end. */
  isSorted = true;
  /**
   * Per node, the rows of its leftmost and its rightmost edge to a parent, and the count of those
   * edges. `Ancestry` takes this over, which spares the memory and the cache misses of a second
   * such array.
   */
  readonly spans: Int32Array;

  constructor(tables: Tables) {
    const nodes = tables.nodes.length;
    const rows = tables.edges.length;
    // A fresh page that is read before it is written faults twice, so it pays to fill with zeros.
    this.spans = new Int32Array(SPAN * nodes).fill(0);
    const isMet = new Uint8Array(nodes).fill(0);
    for (let from = 0; from < rows && this.rowsAreValid; from += ROWS_PER_CALL) {
      this.#visit(tables, from, Math.min(rows, from + ROWS_PER_CALL), isMet);
    }
  }

  #visit(tables: Tables, first: number, last: number, isMet: Uint8Array): void {
    const { left, right, parent, child } = tables.edges.columns;
    const { time } = tables.nodes.columns;
    const { spans } = this;
    const end = tables.sequenceLength;
    const nodes = time.length;
    let above = first > 0 ? parent[first - 1] : -1;
    let below = first > 0 ? child[first - 1] : 0;
    let age = first > 0 ? time[above] : -Infinity;
    let faults = 0;
    let overlaps = 0;
    for (let row = first; row < last; row++) {
      const top = parent[row];
      const node = child[row];
      const from = left[row];
      const to = right[row];
      if (top < 0 || top >= nodes || node < 0 || node >= nodes) {
        this.rowsAreValid = false;
        return;
      }
      const topAge = time[top];
      if (!(topAge > time[node] && from >= 0 && from < to && to <= end)) this.rowsAreValid = false;
      // Masks take the place of branches that would be taken at random.
      const isNew = ((top ^ above) | (0 - (top ^ above))) >> 31;
      faults |= (isMet[top] & isNew) | ((node - below) >>> 31 & ~isNew);
      if (topAge < age || (node === below && top === above && from < left[row - 1])) faults = 1;
      isMet[top] = 1;
      above = top;
      below = node;
      age = topAge;

      // Each mask is all ones if this edge lies wholly left, or right, of the child's earlier ones.
      const count = spans[SPAN * node + EDGES_LEFT]++;
      const isFirst = (count - 1) >> 31;
      const lowest = spans[SPAN * node];
      const highest = spans[SPAN * node + 1];
      const isLowest = isFirst | (0 - +(to <= left[lowest]));
      const isHighest = isFirst | (0 - +(from >= right[highest]));
      overlaps |= ~(isLowest | isHighest);
      spans[SPAN * node] = lowest ^ ((lowest ^ row) & isLowest);
      spans[SPAN * node + 1] = highest ^ ((highest ^ row) & isHighest);
    }
    if (faults !== 0) this.isSorted = false;
    if (overlaps !== 0) this.isKnownDisjoint = false;
  }
}
