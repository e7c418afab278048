import { NONE, type Tables } from "../formats/tables/tables.ts";
import { Ancestry, END, SEGMENT, SPAN } from "./ancestry.ts";
import { EarlyExit } from "./early_exit.ts";
import { Genealogy } from "./genealogy.ts";
import { Merger } from "./merger.ts";
import type { Settings } from "./options.ts";
import { Passengers } from "./passengers.ts";
import { Segments } from "./segments.ts";
import type { CheckedEdges } from "./validate.ts";

const BLOCK = 256;

/** Follows the samples' genomes into the past, one parent at a time. */
export class Trace {
  readonly genealogy: Genealogy;
  readonly passengers: Passengers;
  /** How many edges, in `order`, need no more work. */
  edgesDone = 0;
  /** How many of those were never looked at, since all had coalesced. */
  edgesSkipped = 0;
  readonly #ancestry: Ancestry;
  readonly #merger: Merger;
  readonly #earlyExit: EarlyExit;
  /** Per node with ancestry, how many of its edges to parents are still to come. */
  readonly #edgesLeft: Int32Array;
  readonly #block = new Segments(BLOCK);
  readonly #blockParents = new Int32Array(BLOCK);
  /** The parent whose edges are being collected. */
  #parent = NONE;
  /** Holds what `#fetch` reads, so that the compiler keeps those reads. */
  fetched = 0;

  /** `order` lists the edges by parent time and parent; without one, they are so already. */
  constructor(
    private readonly input: Tables,
    settings: Settings,
    { edgesAbove, byChild }: CheckedEdges,
    private readonly order: Int32Array | undefined,
  ) {
    const ancestry = this.#ancestry = new Ancestry(input.nodes.length);
    this.genealogy = new Genealogy(input, settings);
    this.passengers = new Passengers(input, ancestry, byChild, settings.keepInputRoots);
    this.#merger = new Merger(input, settings, ancestry, this.genealogy);
    this.#earlyExit = new EarlyExit(input, settings, ancestry);
    this.#edgesLeft = edgesAbove;
    for (const sample of settings.samples) {
      ancestry.reserve(1);
      ancestry.store.set([0, input.sequenceLength, sample], ancestry.top);
      ancestry.assign(sample, ancestry.top + SEGMENT);
      this.#settle(sample);
    }
  }

  /** Goes on until about `edges` more edges are done. */
  advance(edges: number): void {
    const total = this.input.edges.length, stop = Math.min(total, this.edgesDone + edges);
    while (this.edgesDone < stop) {
      this.#fetch(Math.min(BLOCK, total - this.edgesDone));
      this.#followBlock();
    }
    if (this.edgesDone === total) this.#mergeParent();
  }

  /**
   * Copies the next edges, and reads what they lead to. In these short loops the processor waits
   * for many cache misses at once; in the merge it would wait for each in turn.
   */
  #fetch(count: number): void {
    const { left, right, parent, child } = this.input.edges.columns, { order, edgesDone } = this;
    const block = this.#block, { store, spans } = this.#ancestry, edgesLeft = this.#edgesLeft;
    for (let i = 0; i < count; i++) {
      const row = block.edge[i] = order ? order[edgesDone + i] : edgesDone + i;
      block.left[i] = left[row];
      block.right[i] = right[row];
      block.node[i] = child[row];
      this.#blockParents[i] = parent[row];
    }
    block.length = count;
    let sum = 0;
    for (let i = 0; i < count; i++) sum += spans[SPAN * block.node[i]] + edgesLeft[block.node[i]];
    for (let i = 0; i < count; i++) {
      const start = spans[SPAN * block.node[i]], end = spans[SPAN * block.node[i] + END];
      sum += store[start] + store[(start + end) >> 1] + store[end - +(end > 0)];
    }
    this.fetched = sum;
  }

  #followBlock(): void {
    const block = this.#block, { node: child, length } = block, parents = this.#blockParents;
    const { spans } = this.#ancestry, edgesLeft = this.#edgesLeft;
    for (let i = 0; i < length; i++) {
      if (parents[i] !== this.#parent) {
        this.#mergeParent();
        if (this.edgesDone + i >= this.#earlyExit.dueAt && this.#isFinished(parents[i], i)) return;
        this.#parent = parents[i];
      }
      if (spans[SPAN * child[i] + END] === 0) continue;
      this.#merger.collect(block, i);
      if (--edgesLeft[child[i]] === 0) this.#ancestry.release(child[i]);
    }
    this.edgesDone += length;
  }

  #mergeParent(): void {
    if (this.#merger.merge(this.#parent)) this.#settle(this.#parent);
  }

  /** Tries the early exit before `next`, the parent of edge `i` of the block. */
  #isFinished(next: number, i: number): boolean {
    const { time } = this.input.nodes.columns, done = this.edgesDone + i;
    if (!(time[next] > time[this.#parent])) return false;
    this.#earlyExit.check(done, time[next]);
    if (this.#ancestry.top > 0) return false;
    this.edgesDone = this.input.edges.length;
    this.edgesSkipped = this.edgesDone - done;
    return true;
  }

  #settle(node: number): void {
    this.passengers.settle(node);
    if (this.#edgesLeft[node] === 0) this.#ancestry.release(node);
  }
}
