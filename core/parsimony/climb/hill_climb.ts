import type { Random } from "../../runtime/random.ts";
import { Pacer } from "../../runtime/threads/pacer.ts";
import { SharedArena } from "../../runtime/threads/shared_arena.ts";
import type { Scorer } from "../backend/backend.ts";
import type { Snapshot } from "../edit/linked_tree.ts";
import { TreeEditor } from "../edit/tree_editor.ts";
import type { Query } from "../search/jobs.ts";
import type { Proposal } from "../search/proposals.ts";
import { indexForSearch, type SearchIndex } from "../search/range_index.ts";
import { carryAnnotations } from "../tree/annotations.ts";
import { assignStates } from "../tree/assign_states.ts";
import { leavesBefore, type StateTree } from "../tree/state_tree.ts";
import type { TreeData } from "../tree/tree.ts";
import { describeMove, type LoggedMove } from "./move_log.ts";

/** How long the moves already found may still be applied after an abort. */
const ABORT_GRACE_MS = 1000;

export interface ClimbSettings {
  readonly scorer: Scorer;
  readonly random: Random;
  readonly fewestReversions: boolean;
  readonly signal: AbortSignal;
  /** Nodes that never move, and the share of the others that each search draws. */
  readonly frozen: ReadonlySet<number>;
  readonly sourceShare: number;
  readonly sourceRandom: Random;
  readonly onMove?: (move: LoggedMove) => void;
}

/** The tree as it stood after the last edit, and what has been worked out about it since. */
export interface IndexedSnapshot extends Snapshot {
  readonly index: SearchIndex;
  assignment?: StateTree;
}

/** A tree on its way to a lower score, with its editor and its index kept in step. */
export class HillClimb {
  /** How many have been applied. */
  moves = 0;
  readonly #start: TreeData;
  readonly #editor: TreeEditor;
  readonly #arena = new SharedArena();
  #snapshot: IndexedSnapshot | undefined;

  constructor(start: TreeData, readonly settings: ClimbSettings) {
    this.#start = start;
    this.#editor = new TreeEditor(start.states);
  }

  get score(): number {
    return this.#editor.score;
  }

  /** The maximum number of edges between the root and a leaf. */
  get height(): number {
    return this.snapshot().index.depth.reduce((a, b) => Math.max(a, b));
  }

  /** The tree now. Its index is overwritten by the first snapshot after an edit. */
  snapshot(): IndexedSnapshot {
    if (!this.#snapshot) {
      const snapshot = this.#editor.snapshot();
      this.#snapshot = { ...snapshot, index: indexForSearch(snapshot.tree, this.#arena) };
    }
    return this.#snapshot;
  }

  edit<T>(change: (editor: TreeEditor) => T): T {
    this.#snapshot = undefined;
    return change(this.#editor);
  }

  async query(query: Query, onProgress: (done: number) => void): Promise<Proposal[]> {
    const { scorer, signal } = this.settings;
    const proposals: Proposal[] = [];
    const { index, tree } = this.snapshot();
    for await (const found of scorer.search(index, query, signal, tree)) {
      for (const proposal of found.proposals) proposals.push(proposal);
      onProgress(found.done);
    }
    return proposals;
  }

  /** The best move of each chosen source that has one; by default, of all. See `BestMoves`. */
  async findMoves(
    chosen: Uint8Array | undefined,
    radius: number,
    onProgress: (done: number) => void,
    drift?: number,
  ): Promise<Proposal[]> {
    const { frozen, sourceShare, sourceRandom } = this.settings;
    const { ids } = this.snapshot();
    if (sourceShare < 1) {
      chosen ??= this.emptyChoice().fill(1);
      for (let node = 0; node < ids.length; node++) {
        if (sourceRandom.next() >= sourceShare) chosen[node] = 0;
      }
    }
    this.#editor.touched.clear();
    const found = await this.query(
      { radius, groups: true, reroots: true, chosen, drift },
      onProgress,
    );
    return found.filter(({ sources }) => !sources.some((node) => frozen.has(ids[node])));
  }

  /**
   * Applies what `findMoves` just found, best first. Each move is scored again on the tree that
   * the earlier ones left, and skipped unless it still gains, or, if it was to gain nothing, if it
   * loses. Returns whether any was applied.
   */
  async applyMoves(proposals: Proposal[]): Promise<boolean> {
    const { random, signal, onMove } = this.settings;
    const view = this.snapshot();
    const before = this.moves;
    const { ids, tree: { end } } = view;
    const editor = this.#editor;
    const pacer = new Pacer();
    const leaves = onMove && leavesBefore(end);

    // The sort is stable, so the shuffle decides among equal gains.
    random.shuffle(proposals);
    proposals.sort((a, b) => b.gain - a.gain);
    let deadline = Infinity;
    for (const proposal of proposals) {
      const { sources, destination } = proposal;
      const minGain = Math.min(1, proposal.gain);
      const { score } = editor;
      const applied = sources[0] < destination && destination < end[sources[0]]
        ? editor.reroot(ids[sources[0]], ids[destination], minGain)
        : editor.move(sources.map((node) => ids[node]), ids[destination], minGain);
      if (applied) {
        this.moves++;
        onMove?.(describeMove(view, leaves!, this.#start.names, proposal, editor.score - score));
      }

      if (!pacer.isDue()) continue;
      await pacer.yieldToEventLoop();
      if (signal.aborted) deadline = Math.min(deadline, performance.now() + ABORT_GRACE_MS);
      if (performance.now() > deadline) break;
    }
    if (this.moves === before) return false;
    this.contractRedundant();
    return true;
  }

  /** Removes the inner nodes that make no difference to any other node's sets. */
  contractRedundant(): void {
    this.edit((editor) => editor.contract(editor.redundantNodes((node) => this.isPinned(node))));
  }

  /** Removes the inner edges on which the output would have no mutation. Says if there were any. */
  contractEmptyEdges(): boolean {
    const { ids } = this.snapshot();
    const { end, changeStart } = this.#assignment();
    const empty = ids.filter((id, node) =>
      node > 0 && end[node] > node + 1 && changeStart[node] === changeStart[node + 1] &&
      !this.isPinned(id)
    );
    if (empty.length > 0) this.edit((editor) => editor.contract(empty));
    return empty.length > 0;
  }

  /** The tree as it stands, sharing nothing with later steps. */
  current(): TreeData {
    const start = this.#start;
    const view = this.snapshot();
    const { positions, chromosomes, condensed, expanded, labelColumns, origin } = start;
    return {
      ...{ positions, chromosomes, condensed, expanded, labelColumns, origin },
      states: view.tree,
      assignment: this.#assignment(),
      names: Array.from(view.ids, (id) => start.names[id] ?? ""),
      annotations: carryAnnotations(start, view),
    };
  }

  /** A clade that has a label, or is frozen, keeps its node even if no mutation sets it apart. */
  isPinned(id: number): boolean {
    return this.#start.annotations.has(id) || this.settings.frozen.has(id);
  }

  /** A choice of no nodes, to fill in for `findMoves`. It takes the place of the last one. */
  emptyChoice(): Uint8Array {
    return this.#arena.bytes("chosen", this.snapshot().ids.length).fill(0);
  }

  /** The nodes near the edits since the last `findMoves`. */
  nearEdits(): Uint8Array {
    const { ids, tree: { end } } = this.snapshot();
    const chosen = this.emptyChoice();
    for (let node = 0; node < ids.length; node++) {
      if (!this.#editor.touched.has(ids[node])) continue;
      chosen[node] = 1;
      for (let child = node + 1; child < end[node]; child = end[child]) chosen[child] = 1;
    }
    return chosen;
  }

  #assignment(): StateTree {
    const view = this.snapshot();
    view.assignment ??= assignStates(view.index, this.settings.fewestReversions);
    return view.assignment;
  }
}
