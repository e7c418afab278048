import { NO_ROW } from "../../../formats/text_column.ts";
import { SharedArena } from "../../../runtime/collections/arena.ts";
import { timePhase } from "../../../runtime/phases.ts";
import { DEFAULT_SEED, Random } from "../../../runtime/random.ts";
import { gather } from "../../../runtime/threads/columns.ts";
import { Pacer } from "../../../runtime/threads/pacer.ts";
import type { MoveLog } from "../../engine.ts";
import { hasLabel } from "../../model/annotations.ts";
import type { NamedShape } from "../../model/shapes.ts";
import { basesBySite } from "../../model/sites.ts";
import {
  copyOf,
  emptyEdges,
  hasReferenceBases,
  type Sample,
  type StateTree,
  withReference,
} from "../../model/state_tree.ts";
import { type MutationData, rearranged } from "../../model/tree.ts";
import { annotate, type Annotated } from "../clades/annotate.ts";
import { CladeMatcher } from "../clades/clade_matcher.ts";
import type { Numbering } from "../edit/linked_tree.ts";
import { TreeEditor } from "../edit/tree_editor.ts";
import { assignStates } from "../index/assign_states.ts";
import { isReroot } from "../moves/proposals.ts";
import type { SparseScorer } from "../moves/scorer.ts";
import { FarMoves } from "./far_moves.ts";
import { KeptRoot, rootBasesOf } from "./kept_root.ts";
import { type FoundMoves, MoveFinder } from "./move_finder.ts";
import { MoveDescriber } from "./move_log.ts";
import { TreeView } from "./tree_view.ts";

/** How long the moves already found may still be applied after an abort. */
const ABORT_GRACE_MS = 1000;

export interface ClimbSettings {
  readonly scorer: SparseScorer;
  readonly random: Random;
  readonly fewestReversions: boolean;
  /** Whether the root, and the nesting of the labels under it, are to stay as they are. */
  readonly keepsRoot: boolean;
  readonly signal: AbortSignal;
  /** Nodes that never move, and the share of the others that each search draws. */
  readonly frozen: ReadonlySet<number>;
  readonly sourceShare: number;
  readonly sourceRandom: Random;
  readonly moveLog: MoveLog;
}

/** The settings of a climb that only holds a tree, adds to it or gives it a shape. */
export function plainClimbSettings(scorer: SparseScorer, signal?: AbortSignal): ClimbSettings {
  return {
    scorer,
    random: new Random(DEFAULT_SEED),
    fewestReversions: true,
    keepsRoot: true,
    signal: signal ?? new AbortController().signal,
    frozen: new Set(),
    sourceShare: 1,
    sourceRandom: new Random(DEFAULT_SEED),
    moveLog: { count: 0 },
  };
}

/** All that the rest of a climb depends on, besides its start tree and its settings. */
export interface SavedClimb {
  /** With each inner node at its major sets, under the true reference or a kept root's. */
  readonly tree: StateTree;
  readonly numbering: Numbering;
  /** The root's own bases by site, once `fixRoot` has noted them. */
  readonly rootBases: readonly (readonly [site: number, bases: number])[] | undefined;
  readonly annotatedIds: readonly number[];
  /** For the processes that search its next round: see `BestMoves`. */
  readonly defersGroups?: boolean;
}

/** A tree on its way to a lower score, with its editor and its index kept in step. */
export class HillClimb {
  readonly moveFinder: MoveFinder;
  readonly #start: MutationData;
  readonly #editor: TreeEditor;
  readonly #arena = new SharedArena();
  readonly #describer: MoveDescriber;

  /** By the editor's number, the rows of the names of the leaves that `addLeaf` made. */
  readonly #addedRows = new Map<number, number>();
  /** The editor's nodes that have an annotation, as far as that is known. */
  #annotatedIds: ReadonlySet<number>;
  #root: KeptRoot | undefined;
  #view: TreeView | undefined;
  #isViewStale = true;

  /** It starts from `saved`, if that is given, and otherwise from the start tree as it is. */
  constructor(start: MutationData, readonly settings: ClimbSettings, saved?: SavedClimb) {
    this.#start = start;
    using _ = timePhase("indexing");
    this.#editor = new TreeEditor(
      saved?.tree ?? start.states,
      saved?.numbering,
      settings.scorer.team,
    );
    this.moveFinder = new MoveFinder(this, this.#editor);
    this.#describer = new MoveDescriber(start.names);
    this.#annotatedIds = new Set(saved?.annotatedIds ?? start.annotations.keys());
    if (saved?.rootBases) this.#keepRoot(new Map(saved.rootBases));
  }

  /** Its columns last until the next edit. */
  save(): SavedClimb {
    const { tree, ids } = this.snapshot();
    return {
      tree,
      numbering: { ids, size: this.#editor.size },
      rootBases: this.rootBases,
      annotatedIds: [...this.#annotatedIds],
      defersGroups: this.moveFinder.defersGroups,
    };
  }

  get score(): number {
    return this.#editor.score + (this.#root?.uncounted ?? 0);
  }

  /** The score of the indexed tree, which leaves out the mutations above a root that is held. */
  get indexedScore(): number {
    return this.#editor.score;
  }

  /** Notes where the root is now, and holds it there if it is to be kept. */
  fixRoot(): void {
    this.#keepRoot(rootBasesOf(this.#start, this.#editor));
  }

  #keepRoot(bases: Map<number, number>): void {
    this.#root = new KeptRoot(this.#start.states.reference, bases, this.#editor);
    if (this.settings.keepsRoot && bases.size > 0) this.edit(() => this.#root!.hold());
  }

  /** The sequence above the indexed tree. While a root is held, it has that root's own bases. */
  get reference(): Uint8Array {
    return this.#editor.reference;
  }

  /** By site, the root's own bases, once `fixRoot` has noted them. */
  get rootBases(): SavedClimb["rootBases"] {
    return this.#root && [...this.#root.bases];
  }

  /** Until the result is disposed of, the tree may lack samples, and no root's site is let go. */
  holdRootFirmly(): Disposable {
    const root = this.#root;
    if (root) root.isFirm = true;
    return {
      [Symbol.dispose]: (): void =>
        this.edit(() => {
          if (root) root.isFirm = false;
        }),
    };
  }

  releaseRoot(): void {
    this.edit(() => this.#root?.release());
  }

  /** Whether a root that was free to move has lost any of the mutations that `fixRoot` saw. */
  get rootHasMoved(): boolean {
    return !this.settings.keepsRoot && (this.#root?.hasMoved ?? false);
  }

  /** The tree now. Its columns are overwritten by the first snapshot after an edit. */
  snapshot(): TreeView {
    if (this.#isViewStale) {
      this.#view = new TreeView(this.#editor, this.#arena, this.settings.scorer.team, this.#view);
    }
    this.#isViewStale = false;
    return this.#view!;
  }

  /** The tree now, without its data. */
  shape(): NamedShape {
    const { tree, ids } = this.snapshot();
    return {
      parent: tree.parent.slice(),
      names: this.#start.names.withRows(this.#rowsOf(ids)).strings,
    };
  }

  /** The number in the snapshot of one of the editor's nodes, or -1 if it has left the tree. */
  nodeOf(id: number): number {
    this.snapshot();
    return this.#editor.numberInSnapshot(id);
  }

  edit<T>(change: (editor: TreeEditor) => T): T {
    using _ = timePhase("editing");
    this.#isViewStale = true;
    const result = change(this.#editor);
    this.#root?.update();
    return result;
  }

  /** Adds the sample of a row of the names, and says whether it did: see `TreeEditor.addLeaf`. */
  addLeaf(
    row: number,
    sample: Sample,
    destination: number,
    asChild: boolean,
    cost: number,
  ): boolean {
    const leaf = this.edit((editor) => editor.addLeaf(sample, destination, asChild, cost));
    if (leaf !== undefined) this.#addedRows.set(leaf, row);
    return leaf !== undefined;
  }

  get hasLabels(): boolean {
    return this.#start.annotations.values().some((chain) => chain.some(hasLabel));
  }

  /** The nodes that now stand best for the start tree's labelled clades. */
  labelledNodes(): Set<number> {
    const clades = [...this.#start.annotations].filter(([, chain]) => chain.some(hasLabel));
    return new Set(clades.map(([old]) => this.#matcher().bestMatch(old)));
  }

  /**
   * Applies what the `MoveFinder` just found, best first. Each move is scored again on the tree
   * that the earlier ones left, and skipped unless it still gains, or, if it was to gain nothing,
   * if it loses. Returns whether any was applied.
   */
  async applyMoves({ proposals, excerpt }: FoundMoves): Promise<boolean> {
    using _ = timePhase("editing");
    const { random, signal, moveLog } = this.settings;
    const { onMove } = moveLog;
    const view = excerpt ?? this.snapshot();
    const before = moveLog.count;
    const { ids, tree: { end } } = view;
    const editor = this.#editor;
    const pacer = new Pacer();
    const farMoves = new FarMoves(end);
    if (onMove) this.#describer.update(view, editor.size);

    // The sort is stable, so the shuffle decides among equal gains.
    random.shuffle(proposals);
    proposals.sort((a, b) => b.gain - a.gain);
    let deadline = Infinity;
    for (const proposal of proposals) {
      const { sources, destination } = proposal;
      if (farMoves.overtake(proposal)) {
        // The follow-up searches from it again.
        editor.touched.add(ids[sources[0]]);
        continue;
      }
      const minGain = Math.min(1, proposal.gain);
      const { score } = this;
      const applied = isReroot(proposal, end)
        ? editor.reroot(ids[sources[0]], ids[destination], minGain)
        : editor.move(sources.map((node) => ids[node]), ids[destination], minGain);
      if (applied) {
        if (!isReroot(proposal, end)) farMoves.note(proposal);
        this.#root?.update();
        moveLog.count++;
        onMove?.(this.#describer.describe(view, proposal, this.score - score));
      }

      if (!pacer.isDue()) continue;
      await pacer.yieldToEventLoop();
      if (signal.aborted) deadline = Math.min(deadline, performance.now() + ABORT_GRACE_MS);
      if (performance.now() > deadline) break;
    }
    if (moveLog.count === before) return false;
    this.#isViewStale = true;
    this.contractRedundant(excerpt && editor.nodesNearEdits());
    return true;
  }

  /** Removes the inner nodes that make no difference to any other node's sets. */
  contractRedundant(among?: Int32Array): void {
    const isPinned = (node: number): boolean => this.isPinned(node);
    const redundant = this.#editor.redundantNodes(isPinned, among);
    // Where there is none, the index is still good.
    if (redundant.next().done) return;
    this.edit((editor) => editor.contract(editor.redundantNodes(isPinned, among)));
  }

  /** Removes the inner edges on which the output would have no mutation. Says if there were any. */
  contractEmptyEdges(): boolean {
    // A search that is free to move the root pays no heed to the labels until its end.
    const { fewestReversions, keepsRoot, scorer } = this.settings;
    const assignment = keepsRoot || this.#start.annotations.size === 0
      ? this.#annotated().assignment
      : assignStates(this.snapshot().index, fewestReversions, { team: scorer.team });
    return this.#contract(assignment, (id) => this.isPinned(id));
  }

  /**
   * Gives each label its final node, and removes the empty edges that are left without one, apart
   * from those that `isKept`. Says if there were any.
   */
  settleLabels(isKept: (id: number) => boolean = () => false): boolean {
    const { ids } = this.snapshot();
    const { assignment, annotations } = this.#annotated();
    this.#annotatedIds = new Set(Array.from(annotations.keys(), (node) => ids[node]));
    return this.#contract(assignment, (id) => this.isPinned(id) || isKept(id));
  }

  #contract(assignment: StateTree, isKept: (id: number) => boolean): boolean {
    const { ids } = this.snapshot();
    const empty = emptyEdges(assignment).map((node) => ids[node]).filter((id) => !isKept(id));
    if (empty.length > 0) this.edit((editor) => editor.contract(empty));
    return empty.length > 0;
  }

  /** The tree as it stands, sharing nothing with later steps. */
  current(): MutationData {
    const { states, assignment, ...others } = this.untilNextEdit();
    const own = copyOf(states);
    const { parent, end } = own;
    const mutations = { ...copyOf(assignment!), parent, end };
    return { ...others, parent, states: own, assignment: mutations };
  }

  /** The same without a copy, for a climb that has ended. An edit may overwrite its columns. */
  untilNextEdit(): MutationData {
    const { ids } = this.snapshot();
    const { assignment, annotations } = this.#annotated();
    const states = this.#underTrueReference();
    return {
      ...rearranged(this.#start, assignment, this.#rowsOf(ids)),
      states,
      annotations,
      isRooted: hasReferenceBases(states),
    };
  }

  #rowsOf(ids: Int32Array): Int32Array {
    const { rows } = this.#start.names;
    const ordered = gather(this.settings.scorer.team, rows, ids, NO_ROW);
    for (const [id, row] of this.#addedRows) ordered[this.nodeOf(id)] = row;
    return ordered;
  }

  /** A clade that has a label, or is frozen, keeps its node even if no mutation sets it apart. */
  isPinned(id: number): boolean {
    return this.#annotatedIds.has(id) || this.settings.frozen.has(id);
  }

  #underTrueReference(): StateTree {
    const { tree } = this.snapshot();
    return this.#root?.uncounted ? withReference(tree, this.#root.reference) : tree;
  }

  /** By site, the mutations that a kept root should have. */
  #wishedRootBases(): Map<number, number> {
    if (!this.settings.keepsRoot) return new Map();
    const held = this.#root?.uncounted ? this.#root.bases : [];
    return new Map([...basesBySite(this.#start, this.#start.rootMutations ?? []), ...held]);
  }

  #matcher(): CladeMatcher {
    const view = this.snapshot();
    view.matcher ??= new CladeMatcher(this.#start, view);
    return view.matcher;
  }

  #annotated(): Annotated {
    const view = this.snapshot();
    if (!view.annotated) {
      using _ = timePhase("assigning");
      const tree = this.#underTrueReference();
      const index = tree === view.tree ? view.index : view.indexUnder(tree);
      const now = {
        tree,
        index,
        matcher: () => this.#matcher(),
        scratch: this.#arena,
        team: view.team,
      };
      view.annotated = annotate(
        this.#start,
        now,
        this.#wishedRootBases(),
        this.settings.fewestReversions,
      );
    }
    return view.annotated;
  }
}
