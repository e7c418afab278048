import type { Columns } from "../columns/columns.ts";
import type { RowStore } from "../kernels/row_store.ts";
import { nextPorts, portCount, preorderPorts } from "./ports.ts";

/** The rows that a `FitchTree` takes: its own, and those that are free for searches. */
export function fitchTreeRows(taxa: number): number {
  return 3 * portCount(taxa) + 4;
}

/** A tree of ports that keeps, in the row of each port's number, the Fitch set of its subtree. */
export class FitchTree {
  readonly taxa: number;
  readonly back: Int32Array;
  readonly next: Int32Array;
  /** The first of the rows that are free for searches: one for each port, and as many again. */
  readonly scratch: number;
  /** Callers that rewire the tree keep it up to date. */
  score = 0;
  /** A ring of the ports whose rows may be out of date. */
  readonly #stale: Int32Array;
  readonly #isStale: Uint8Array;
  #head = 0;
  #tail = 0;

  constructor(readonly columns: Columns, readonly rows: RowStore) {
    const ports = portCount(columns.taxa);
    this.taxa = columns.taxa;
    this.scratch = ports;
    this.back = new Int32Array(ports).fill(-1);
    this.next = nextPorts(columns.taxa);
    this.#stale = new Int32Array(ports + 1);
    this.#isStale = new Uint8Array(ports);
    rows.load(columns, fitchTreeRows(columns.taxa));
  }

  /** Takes on a whole tree. */
  adopt(back: Int32Array): void {
    const { next } = this;
    const order = preorderPorts(back, next).filter((port) => next[port] >= 0);
    this.back.set(back);

    // First the sets that point towards the root, from the leaves up; then the others, from the
    // root down.
    for (const port of order.toReversed()) this.#update(port);
    for (const port of order) {
      this.#update(next[port]);
      this.#update(next[next[port]]);
    }
    this.rescore();
  }

  /** Works out `score` from the rows, under the store's present weights. */
  rescore(): void {
    const { back, next, rows } = this;
    this.score = this.columns.offset + rows.mismatches(0, back[0]);
    for (const port of preorderPorts(back, next)) {
      if (next[port] >= 0) this.score += rows.mismatches(back[next[port]], back[next[next[port]]]);
    }
  }

  /**
   * Whether every reconstruction has a change on the edge of a port. A leaf's edge always counts.
   */
  isSupported(port: number): boolean {
    const { back, next } = this;
    const far = back[port];
    if (next[port] < 0 || next[far] < 0) return true;
    return this.rows.synapomorphies(
      back[next[port]],
      back[next[next[port]]],
      back[next[far]],
      back[next[next[far]]],
    ) > 0;
  }

  /** Makes an edge. The rows are out of date until `refresh`. */
  link(a: number, b: number): void {
    this.back[a] = b;
    this.back[b] = a;
    this.markBeyond(a);
    this.markBeyond(b);
  }

  /** Puts the node of port `joint` in the middle of the edge at `destination`. */
  split(destination: number, joint: number): void {
    const { next } = this;
    const far = this.back[destination];
    this.link(next[joint], destination);
    this.link(next[next[joint]], far);
  }

  /** Moves the subtree `source` to the edge at `destination`. */
  regraft(source: number, destination: number): void {
    const { back, next } = this;
    const joint = back[source];
    this.link(back[next[joint]], back[next[next[joint]]]);
    this.split(destination, joint);
  }

  /** Recomputes rows outwards from the new edges, for as long as they change. */
  refresh(): void {
    const { back, next } = this;
    const stale = this.#stale;
    const isStale = this.#isStale;
    while (this.#head !== this.#tail) {
      const port = stale[this.#head];
      this.#head++;
      if (this.#head === stale.length) this.#head = 0;
      isStale[port] = 0;
      // A set that is worked out from a stale one would send a false change far through the tree.
      if (isStale[back[next[port]]] || isStale[back[next[next[port]]]]) this.#mark(port);
      else if (this.#update(port)) this.markBeyond(back[port]);
    }
  }

  #update(port: number): boolean {
    const { back, next } = this;
    return this.rows.update(port, back[next[port]], back[next[next[port]]]);
  }

  /** Marks the two ports whose sets depend on what comes in at `port`, for `refresh`. */
  markBeyond(port: number): void {
    const { next } = this;
    if (next[port] < 0) return;
    this.#mark(next[port]);
    this.#mark(next[next[port]]);
  }

  #mark(port: number): void {
    if (this.#isStale[port]) return;
    this.#isStale[port] = 1;
    this.#stale[this.#tail] = port;
    this.#tail++;
    if (this.#tail === this.#stale.length) this.#tail = 0;
  }
}
