import type { Random } from "../runtime/random.ts";
import { SharedArena } from "../runtime/shared_arena.ts";
import { Pacer } from "../runtime/worker_pool.ts";
import { carryAnnotations } from "./annotations.ts";
import { assignStates } from "./assign_states.ts";
import type { Snapshot } from "./edit/linked_tree.ts";
import { TreeEditor } from "./edit/tree_editor.ts";
import type { Scorer } from "./scorer.ts";
import { UNLIMITED } from "./search/jobs.ts";
import type { Proposal } from "./search/proposals.ts";
import { indexForSearch, type SearchIndex } from "./search/range_index.ts";
import type { StateTree } from "./state_tree.ts";
import type { TreeData } from "./tree.ts";
import { findTwins } from "./twins.ts";

/** How long the moves already found may still be applied after an abort. */
const GRACE_MS = 1000;

/** The height, the children and the sites at which `prepare` takes its extra steps. */
const DEEP = 5000, HUGE = 5000, FEW_SITES = 256;

export interface ClimbSettings {
  readonly scorer: Scorer;
  readonly random: Random;
  readonly fewestReversions: boolean;
  readonly signal: AbortSignal;
}

/** The tree as it stood after the last edit, and what has been worked out about it since. */
interface View extends Snapshot {
  readonly index: SearchIndex;
  assignment?: StateTree;
}

/** A tree on its way to a lower score: the steps that `optimize` strings together. */
export class HillClimb {
  /** How many have been applied. */
  moves = 0;
  readonly #start: TreeData;
  readonly #settings: ClimbSettings;
  readonly #editor: TreeEditor;
  readonly #arena = new SharedArena();
  #view: View | undefined;

  constructor(start: TreeData, settings: ClimbSettings) {
    this.#start = start;
    this.#settings = settings;
    this.#editor = new TreeEditor(start.states);
  }

  get score(): number {
    return this.#editor.score;
  }

  /** The most edges between the root and a leaf. */
  get height(): number {
    return this.#look().index.depth.reduce((a, b) => Math.max(a, b));
  }

  /**
   * Readies the start tree. The work of a move grows with the depth, and with the width of a
   * polytomy whose vote is close. So if such a tree has few sites, its repeated leaves are gathered
   * in one step. A deep tree loses the edges that have no mutation, and a huge polytomy is divided
   * by group moves before its children are tried one by one.
   */
  async prepare(radius: number): Promise<void> {
    const hasFewSites = this.#start.positions.length <= FEW_SITES;
    this.#contractRedundant();
    if (radius === UNLIMITED && hasFewSites && (this.height > DEEP || this.#hugePolytomies())) {
      const { tree, ids } = this.#look(), twins = findTwins(tree);
      this.#editor.gather(twins.map((leaves) => leaves.map((leaf) => ids[leaf])));
      for (const leaves of twins) this.moves += leaves.length - 1;
      this.#contractRedundant();
    }
    if (this.height > DEEP) this.contractEmptyEdges();
    for (let wide; (wide = this.#hugePolytomies());) {
      if (!await this.applyMoves(await this.#search(radius, wide, () => {}))) break;
    }
  }

  /** The best move of every source, or of those near the edits since the last search. */
  findMoves(
    sources: "all" | "near edits",
    radius: number,
    onProgress: (done: number) => void,
  ): Promise<Proposal[]> {
    return this.#search(radius, sources === "all" ? undefined : this.#nearEdits(), onProgress);
  }

  /**
   * Applies what `findMoves` just found, best first. Each move is scored again on the tree that
   * the earlier ones left, and skipped unless it still gains. Returns whether any was applied.
   */
  async applyMoves(proposals: Proposal[]): Promise<boolean> {
    const { random, signal } = this.#settings,
      { ids, tree: { end } } = this.#look(),
      before = this.moves;
    random.shuffle(proposals);
    proposals.sort((a, b) => b.gain - a.gain);
    const pacer = new Pacer();
    let deadline = Infinity;
    for (const { sources, destination } of proposals) {
      const applied = sources[0] < destination && destination < end[sources[0]]
        ? this.#editor.reroot(ids[sources[0]], ids[destination])
        : this.#editor.move(sources.map((node) => ids[node]), ids[destination]);
      if (applied) this.moves++;
      if (!pacer.isDue()) continue;
      await pacer.breathe();
      if (signal.aborted) deadline = Math.min(deadline, performance.now() + GRACE_MS);
      if (performance.now() > deadline) break;
    }
    if (this.moves === before) return false;
    this.#contractRedundant();
    return true;
  }

  /** Removes the inner nodes that make no difference to any other node's sets. */
  #contractRedundant(): void {
    this.#editor.contract(this.#editor.redundantNodes((node) => this.#isAnnotated(node)));
    this.#view = undefined;
  }

  /** Removes the inner edges on which the output would have no mutation. Says if there were any. */
  contractEmptyEdges(): boolean {
    const { ids } = this.#look(), { end, changeStart } = this.#assignment();
    const empty = ids.filter((id, node) =>
      node > 0 && end[node] > node + 1 && changeStart[node] === changeStart[node + 1] &&
      !this.#isAnnotated(id)
    );
    if (empty.length === 0) return false;
    this.#editor.contract(empty);
    this.#view = undefined;
    return true;
  }

  /** The tree as it stands, sharing nothing with later steps. */
  current(): TreeData {
    const start = this.#start, view = this.#look();
    return {
      ...start,
      states: view.tree,
      assignment: this.#assignment(),
      names: Array.from(view.ids, (id) => start.names[id] ?? ""),
      annotations: carryAnnotations(start, view),
    };
  }

  async #search(
    radius: number,
    chosen: Uint8Array | undefined,
    onProgress: (done: number) => void,
  ): Promise<Proposal[]> {
    const { scorer, signal } = this.#settings, proposals: Proposal[] = [];
    const query = { radius, groups: true, reroots: true, chosen };
    this.#editor.touched.clear();
    for await (const found of scorer.search(this.#look().index, query, signal)) {
      for (const proposal of found.proposals) proposals.push(proposal);
      onProgress(found.done);
    }
    return proposals;
  }

  #look(): View {
    if (!this.#view) {
      const snapshot = this.#editor.snapshot();
      this.#view = { ...snapshot, index: indexForSearch(snapshot.tree, this.#arena) };
    }
    return this.#view;
  }

  #assignment(): StateTree {
    const view = this.#look();
    return view.assignment ??= assignStates(view.index, this.#settings.fewestReversions);
  }

  /** A clade that has a label keeps its node, even if no mutation sets it apart. */
  #isAnnotated(id: number): boolean {
    return this.#start.annotations.has(id);
  }

  #hugePolytomies(): Uint8Array | undefined {
    const { parent } = this.#look().tree, degree = new Int32Array(parent.length);
    const chosen = this.#arena.bytes("chosen", parent.length).fill(0);
    for (let node = 1; node < parent.length; node++) {
      if (++degree[parent[node]] > HUGE) chosen[parent[node]] = 1;
    }
    return chosen.includes(1) ? chosen : undefined;
  }

  #nearEdits(): Uint8Array {
    const { ids, tree: { end } } = this.#look();
    const { touched } = this.#editor, chosen = this.#arena.bytes("chosen", ids.length).fill(0);
    for (let node = 0; node < ids.length; node++) {
      if (!touched.has(ids[node])) continue;
      chosen[node] = 1;
      for (let child = node + 1; child < end[node]; child = end[child]) chosen[child] = 1;
    }
    return chosen;
  }
}
