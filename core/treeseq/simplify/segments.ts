/** A growable list of intervals `[left, right)`, each with a node and the row of an input edge. */
export class Segments {
  left: Float64Array;
  right: Float64Array;
  node: Int32Array;
  edge: Int32Array;
  length = 0;

  /** Pages that are never written to take no memory, so spare capacity is free. */
  constructor(capacity: number = 256) {
    this.left = new Float64Array(capacity);
    this.right = new Float64Array(capacity);
    this.node = new Int32Array(capacity);
    this.edge = new Int32Array(capacity);
  }

  push(left: number, right: number, node: number, edge: number): void {
    if (this.length === this.left.length) this.reserve(1);
    const at = this.length++;
    this.left[at] = left;
    this.right[at] = right;
    this.node[at] = node;
    this.edge[at] = edge;
  }

  /** Makes room for `extra` more. This may replace the columns. */
  reserve(extra: number): void {
    if (this.length + extra <= this.left.length) return;
    const grown = new Segments(Math.max(this.length + extra, 2 * this.length));
    grown.left.set(this.left);
    grown.right.set(this.right);
    grown.node.set(this.node);
    grown.edge.set(this.edge);
    this.left = grown.left;
    this.right = grown.right;
    this.node = grown.node;
    this.edge = grown.edge;
  }
}
