import { SharedArena } from "../../../runtime/collections/arena.ts";
import { timePhase } from "../../../runtime/phases.ts";
import type { NumberedTree } from "../edit/snapshot.ts";
import type { TreeEditor } from "../edit/tree_editor.ts";
import { indexTree } from "../index/indexer.ts";
import { addRanges, type SearchIndex } from "../index/range_index.ts";
import { type Query, UNLIMITED } from "../moves/jobs.ts";
import { isReroot, type Proposal } from "../moves/proposals.ts";
import { SearchMemory, type Settled } from "../moves/settled.ts";
import type { HillClimb } from "./hill_climb.ts";

/** With fewer sources than this share of the nodes, recalling takes longer than it saves. */
const MIN_RECALL_SHARE = 0.02;

/** A larger excerpt takes as long as the whole tree, whose index is mostly copied from the last. */
const MAX_EXCERPT_SHARE = 1 / 2;
/** The index of a smaller tree takes no longer than its lists for each site do. */
const MIN_NODES_FOR_EXCERPT = 10_000;

/** Moves, by the numbers of an excerpt or else of the climb's snapshot. */
export interface FoundMoves {
  readonly proposals: Proposal[];
  readonly excerpt?: NumberedTree;
}

/** Asks the backend for a climb's moves, and tells it what earlier searches have proved. */
export class MoveFinder {
  readonly #arena = new SharedArena();
  /** For an excerpt, its votes and its ranges. */
  readonly #excerptArenas = [new SharedArena(), new SharedArena(), new SharedArena()];
  readonly #memory: SearchMemory;
  #foundElsewhere: Proposal[] | undefined;

  constructor(private readonly climb: HillClimb, private readonly editor: TreeEditor) {
    this.#memory = new SearchMemory(climb.settings.scorer.team);
  }

  /** A frozen node may be far from its place for good, and then no group could wait for it. */
  get defersGroups(): boolean {
    return this.climb.settings.frozen.size === 0;
  }

  /** By default on the whole tree. */
  async query(
    query: Query,
    onProgress: (done: number) => void,
    index?: SearchIndex,
  ): Promise<Proposal[]> {
    using _ = timePhase("searching");
    const { scorer, signal } = this.climb.settings;
    const proposals: Proposal[] = [];
    index ??= this.climb.snapshot().searchIndex;
    for await (const found of scorer.search(index, query, signal)) {
      for (const proposal of found.proposals) proposals.push(proposal);
      onProgress(found.done);
    }
    return proposals;
  }

  /** The best move of each chosen source that has one; by default, of all. See `BestMoves`. */
  async find(
    chosen: Uint8Array | undefined,
    radius: number,
    onProgress: (done: number) => void,
    drift?: number,
  ): Promise<Proposal[]> {
    using _ = timePhase("searching");
    const { keepsRoot, signal } = this.climb.settings;
    const view = this.climb.snapshot();
    chosen = this.#drawShare(chosen);
    this.editor.touched.clear();
    const isExhaustive = drift === undefined && radius >= UNLIMITED;
    const found = this.#foundElsewhere ?? await this.query({
      ...{ radius, groups: true, reroots: true, chosen, drift },
      defersGroups: this.defersGroups && drift === undefined,
      settled: isExhaustive ? this.#recall(chosen) : undefined,
    }, onProgress);
    // A process that is given a round without moves will hardly search again.
    const isWorthRemembering = this.#foundElsewhere?.length !== 0 && !signal.aborted;
    this.#foundElsewhere = undefined;
    if (isExhaustive && !chosen && isWorthRemembering) this.#memory.remember(view, found);

    const movable = this.#withoutFrozen(found, view);
    return keepsRoot ? this.#withoutInversions(movable) : movable;
  }

  /**
   * Searches from the nodes near the edits since the last search. In a large tree it does so only
   * within an excerpt round them, and leaves any farther move to the next search from all sources.
   */
  async followUp(radius: number, onProgress: (done: number) => void): Promise<FoundMoves> {
    using _ = timePhase("indexing");
    const { climb, editor } = this;
    const { keepsRoot, scorer: { team } } = climb.settings;
    const [forTree, forVotes, forRanges] = this.#excerptArenas;
    const excerpt = editor.size >= MIN_NODES_FOR_EXCERPT
      ? editor.excerpt(editor.size * MAX_EXCERPT_SHARE, forTree)
      : undefined;
    if (!excerpt) return { proposals: await this.find(this.nearEdits(), radius, onProgress) };

    const chosen = this.#arena.bytes("chosen", excerpt.ids.length);
    for (let node = 0; node < chosen.length; node++) {
      chosen[node] = editor.isNearEdits(excerpt.ids[node]) ? 1 : 0;
    }
    this.#drawShare(chosen);
    editor.touched.clear();
    const index = addRanges(indexTree(excerpt.tree, forVotes, { team }), forRanges, team);
    // Whether another root would turn a labelled clade inside out shows only on the whole tree.
    const reroots = !(keepsRoot && climb.hasLabels);
    const query = { radius, groups: true, defersGroups: this.defersGroups, reroots, chosen };
    const found = await this.query(query, onProgress, index);
    return { proposals: this.#withoutFrozen(found, excerpt), excerpt };
  }

  #withoutFrozen(proposals: Proposal[], { ids }: NumberedTree): Proposal[] {
    const { frozen } = this.climb.settings;
    return proposals.filter(({ sources }) => !sources.some((node) => frozen.has(ids[node])));
  }

  /** Gives the next `find`, which must be from all sources, what other processes have found. */
  answerNextSearch(found: Proposal[]): void {
    this.#foundElsewhere = found;
  }

  /** A choice of no nodes, to fill in for `find`. It takes the place of the last one. */
  emptyChoice(): Uint8Array {
    return this.#arena.bytes("chosen", this.climb.snapshot().ids.length).fill(0);
  }

  /** The nodes near the edits since the last `find`. */
  nearEdits(): Uint8Array {
    const chosen = this.emptyChoice();
    for (const id of this.editor.nodesNearEdits()) chosen[this.climb.nodeOf(id)] = 1;
    return chosen;
  }

  #drawShare(chosen: Uint8Array | undefined): Uint8Array | undefined {
    const { sourceShare, sourceRandom } = this.climb.settings;
    if (sourceShare >= 1) return chosen;
    chosen ??= this.emptyChoice().fill(1);
    for (let node = 0; node < chosen.length; node++) {
      if (sourceRandom.next() >= sourceShare) chosen[node] = 0;
    }
    return chosen;
  }

  #recall(chosen: Uint8Array | undefined): Settled | undefined {
    if (chosen && countChosen(chosen) < chosen.length * MIN_RECALL_SHARE) return undefined;
    return this.#memory.recall(this.climb.snapshot(), this.#arena);
  }

  /** Giving a subtree a root within one of its labelled clades would turn that clade inside out. */
  #withoutInversions(proposals: Proposal[]): Proposal[] {
    const { parent, end } = this.climb.snapshot().tree;
    if (!proposals.some((move) => isReroot(move, end))) return proposals;
    const labelled = this.climb.labelledNodes();
    if (labelled.size === 0) return proposals;

    return proposals.filter((move) => {
      if (!isReroot(move, end)) return true;
      let node = parent[move.destination];
      while (node !== move.sources[0] && !labelled.has(node)) node = parent[node];
      return node === move.sources[0];
    });
  }
}

function countChosen(chosen: Uint8Array): number {
  let count = 0;
  for (let node = 0; node < chosen.length; node++) count += chosen[node];
  return count;
}
