import type { Random } from "../runtime/random.ts";
import { SharedArena } from "../runtime/shared_arena.ts";
import { breathe } from "../runtime/worker_pool.ts";
import { carryAnnotations } from "./annotations.ts";
import { assignStates } from "./assign_states.ts";
import type { Snapshot } from "./edit/linked_tree.ts";
import { TreeEditor } from "./edit/tree_editor.ts";
import type { Scorer } from "./scorer.ts";
import type { Proposal } from "./search/proposals.ts";
import { indexForSearch, type SearchIndex } from "./search/range_index.ts";
import type { StateTree } from "./state_tree.ts";
import type { TreeData } from "./tree.ts";

/** How long moves are applied before signals and timers get a turn. */
const BREATH_MS = 50;
/** How long the moves already found may still be applied after an abort. */
const GRACE_MS = 1000;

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

  /** The most edges between any two nodes, or more. */
  get span(): number {
    return 2 * this.#look().index.depth.reduce((a, b) => Math.max(a, b)) + 1;
  }

  /** The best move of every source, or of those near the edits since the last search. */
  async findMoves(
    sources: "all" | "near edits",
    radius: number,
    onProgress: (done: number) => void,
  ): Promise<Proposal[]> {
    const { scorer, signal } = this.#settings, view = this.#look(), proposals: Proposal[] = [];
    const chosen = sources === "all" ? undefined : this.#nearEdits(view);
    this.#editor.touched.clear();
    const query = { radius, groups: true, reroots: true, chosen };
    for await (const found of scorer.search(view.index, query, signal)) {
      for (const proposal of found.proposals) proposals.push(proposal);
      onProgress(found.done);
    }
    return proposals;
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
    let breath = performance.now(), deadline = Infinity;
    for (const { sources, destination } of proposals) {
      const applied = sources[0] < destination && destination < end[sources[0]]
        ? this.#editor.reroot(ids[sources[0]], ids[destination])
        : this.#editor.move(sources.map((node) => ids[node]), ids[destination]);
      if (applied) this.moves++;
      if (performance.now() < breath + BREATH_MS) continue;
      await breathe();
      breath = performance.now();
      if (signal.aborted) deadline = Math.min(deadline, breath + GRACE_MS);
      if (breath > deadline) break;
    }
    if (this.moves === before) return false;
    this.#view = undefined;
    this.contractRedundant();
    return true;
  }

  /** Removes the inner nodes that make no difference to any other node's sets. */
  contractRedundant(): void {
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

  #nearEdits({ ids, tree: { end } }: View): Uint8Array {
    const { touched } = this.#editor, chosen = this.#arena.bytes("chosen", ids.length).fill(0);
    for (let node = 0; node < ids.length; node++) {
      if (!touched.has(ids[node])) continue;
      chosen[node] = 1;
      for (let child = node + 1; child < end[node]; child = end[child]) chosen[child] = 1;
    }
    return chosen;
  }
}
