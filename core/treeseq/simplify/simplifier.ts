import { NONE, type Tables, withParts } from "../../formats/tables/tables.ts";
import type { Settings } from "../options.ts";
import { EDGES_LEFT, END, SPAN } from "../sort/node_spans.ts";
import type { Checked } from "../sort/validate.ts";
import { Ancestry, LABEL, RIGHT, SEGMENT } from "./ancestry.ts";
import { EarlyExit } from "./early_exit.ts";
import { InputRoots } from "./input_roots.ts";
import { MigrationMapper } from "./map_migrations.ts";
import { carryMutations, MutationMapper } from "./map_mutations.ts";
import { AncestorMerger } from "./merge_ancestors.ts";
import { OutputBuilder } from "./output_builder.ts";
import { Segments } from "./segments.ts";

const EDGES_PER_BATCH = 256;

/**
 * Algorithm S of Kelleher et al. (2018): follows the samples' genomes into the past, a parent at a
 * time.
 */
export class Simplifier {
  readonly #output: OutputBuilder;
  // These need each node's ancestry before it is released. One with nothing to do is left out.
  readonly #mutations: MutationMapper | undefined;
  readonly #migrations: MigrationMapper | undefined;
  readonly #roots: InputRoots | undefined;
  /** How many edges, in `order`, need no more work. */
  edgesDone = 0;
  /** How many of those were never looked at, since all had coalesced. */
  edgesSkipped = 0;
  readonly #ancestry: Ancestry;
  readonly #merger: AncestorMerger;
  readonly #earlyExit: EarlyExit;
  readonly #batch = new Segments(EDGES_PER_BATCH);
  readonly #batchParents = new Int32Array(EDGES_PER_BATCH);
  /** The parent whose edges are being collected. */
  #parent = NONE;
  /** Holds what `#prefetch` reads, so that the compiler keeps those reads. */
  prefetchSum = 0;

  /** `order` lists the edges by parent time and parent; without one, they are so already. */
  constructor(
    private readonly input: Tables,
    settings: Settings,
    { spans, byChild }: Checked,
    private readonly order: Int32Array | undefined,
  ) {
    const ancestry = new Ancestry(spans);
    const { keepInputRoots } = settings;
    this.#ancestry = ancestry;
    this.#output = new OutputBuilder(input, settings);
    if (input.mutations.length > 0) {
      this.#mutations = new MutationMapper(input, ancestry, byChild, keepInputRoots);
    }
    if (input.migrations.length > 0) {
      this.#migrations = new MigrationMapper(input, ancestry, byChild);
    }
    if (keepInputRoots) this.#roots = new InputRoots(input, ancestry, byChild);
    this.#merger = new AncestorMerger(input, settings, ancestry, this.#output);
    this.#earlyExit = new EarlyExit(input, settings, ancestry);

    // Each sample starts with its whole genome, under its own label.
    for (const sample of settings.samples) {
      ancestry.reserve(1);
      const { store, top } = ancestry;
      store[top] = 0;
      store[top + RIGHT] = input.sequenceLength;
      store[top + LABEL] = this.#output.nodeMap[sample];
      ancestry.assign(sample, top + SEGMENT);
      this.#finishNode(sample);
    }
  }

  /** Goes on until about `edges` more edges are done. */
  advance(edges: number): void {
    const total = this.input.edges.length;
    const stop = Math.min(total, this.edgesDone + edges);
    while (this.edgesDone < stop) {
      const count = Math.min(EDGES_PER_BATCH, total - this.edgesDone);
      this.#prefetch(count);
      if (this.#processBatch()) this.edgesDone += count;
    }
    if (this.edgesDone === total) this.#mergeParent();
  }

  /** After the last edge: the output's nodes, edges, mutations and migrations, in new tables. */
  finish(): { tables: Tables; nodeMap: Int32Array } {
    const { input } = this;
    const output = this.#output;
    const youngestRoot = this.#roots?.addTo(output) ?? Infinity;
    const tables = withParts(input, { ...output.finish(youngestRoot), source: undefined });

    this.#mutations?.mapRoots(output.nodeMap);
    carryMutations(input, tables, this.#mutations?.outputNode ?? new Int32Array(0));
    tables.migrations = this.#migrations?.finish(tables, output.grid) ??
      input.migrations.take(new Int32Array(0));
    return { tables, nodeMap: output.nodeMap };
  }

  /**
   * Copies those of the next edges that may carry ancestry, and reads what they lead to. In these
   * short loops the processor waits for many cache misses at once, not for each in turn.
   */
  #prefetch(count: number): void {
    const { left, right, parent, child } = this.input.edges.columns;
    const { order, edgesDone } = this;
    const { time } = this.input.nodes.columns;
    const { store, spans } = this.#ancestry;
    const batch = this.#batch;
    const { edge, node } = batch;
    for (let i = 0; i < count; i++) {
      const row = order ? order[edgesDone + i] : edgesDone + i;
      edge[i] = row;
      node[i] = child[row];
    }
    // If the parents are of one age, none is a child here, and each child's ancestry is final.
    const mayGain =
      +(this.#parent === NONE || time[this.#parent] !== time[parent[edge[count - 1]]]);
    let kept = 0;
    let sum = 0;
    for (let i = 0; i < count; i++) {
      edge[kept] = edge[i];
      node[kept] = node[i];
      kept += mayGain | +(spans[SPAN * node[i] + END] > 0);
    }
    for (let i = 0; i < kept; i++) {
      batch.left[i] = left[edge[i]];
      batch.right[i] = right[edge[i]];
      this.#batchParents[i] = parent[edge[i]];
    }
    for (let i = 0; i < kept; i++) {
      const start = spans[SPAN * node[i]];
      const end = spans[SPAN * node[i] + END];
      sum += store[start] + store[(start + end) >>> 1] + store[end - +(end > 0)];
    }
    batch.length = kept;
    this.prefetchSum = sum;
  }

  /** Returns false if the early exit ended the work. */
  #processBatch(): boolean {
    const batch = this.#batch;
    const { node: child, length } = batch;
    const parents = this.#batchParents;
    const { spans } = this.#ancestry;
    for (let i = 0; i < length; i++) {
      if (parents[i] !== this.#parent) {
        this.#mergeParent();
        if (this.edgesDone + i >= this.#earlyExit.dueAt && this.#isFinished(parents[i], i)) {
          return false;
        }
        this.#parent = parents[i];
      }
      if (spans[SPAN * child[i] + END] === 0) continue;

      // Most parents inherit through one edge only, and need no merge.
      const parent = parents[i];
      const isLast = i + 1 < length && parents[i + 1] !== parent;
      if (!(isLast && this.#merger.staysUnary(parent))) this.#merger.collect(batch, i);
      else if (this.#merger.passOn(batch, i, parent)) this.#finishNode(parent);
      spans[SPAN * child[i] + EDGES_LEFT]--;
      if (spans[SPAN * child[i] + EDGES_LEFT] === 0) this.#ancestry.release(child[i]);
    }
    return true;
  }

  #mergeParent(): void {
    if (this.#merger.mergeAncestors(this.#parent)) this.#finishNode(this.#parent);
  }

  /** Tries the early exit before `next`, the parent of edge `i` of the batch. */
  #isFinished(next: number, i: number): boolean {
    const { time } = this.input.nodes.columns;
    const done = this.edgesDone + i;
    if (!(time[next] > time[this.#parent])) return false;
    this.#earlyExit.check(done, time[next]);
    if (this.#ancestry.top > 0) return false;
    this.edgesDone = this.input.edges.length;
    this.edgesSkipped = this.edgesDone - done;
    return true;
  }

  /** Call when a node's ancestry is complete. */
  #finishNode(node: number): void {
    this.#mutations?.visit(node);
    this.#migrations?.visit(node);
    this.#roots?.visit(node);
    if (this.#ancestry.spans[SPAN * node + EDGES_LEFT] === 0) this.#ancestry.release(node);
  }
}
