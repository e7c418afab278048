import { SharedArena } from "../../../runtime/collections/arena.ts";
import { timePhase } from "../../../runtime/phases.ts";
import { type Query, UNLIMITED } from "../moves/jobs.ts";
import { isReroot, type Proposal } from "../moves/proposals.ts";
import { SearchMemory, type Settled } from "../moves/settled.ts";
import type { HillClimb } from "./hill_climb.ts";

/** With fewer sources than this share of the nodes, recalling takes longer than it saves. */
const MIN_RECALL_SHARE = 0.02;

/** Asks the backend for a climb's moves, and tells it what earlier searches have proved. */
export class MoveFinder {
  readonly #arena = new SharedArena();
  readonly #memory: SearchMemory;
  #foundElsewhere: Proposal[] | undefined;

  /** `touched` has the editor's nodes near its edits. */
  constructor(private readonly climb: HillClimb, private readonly touched: Set<number>) {
    this.#memory = new SearchMemory(climb.settings.scorer.team);
  }

  async query(query: Query, onProgress: (done: number) => void): Promise<Proposal[]> {
    using _ = timePhase("searching");
    const { scorer, signal } = this.climb.settings;
    const proposals: Proposal[] = [];
    const { searchIndex } = this.climb.snapshot();
    for await (const found of scorer.search(searchIndex, query, signal)) {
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
    const { frozen, keepsRoot, signal } = this.climb.settings;
    const view = this.climb.snapshot();
    chosen = this.#drawShare(chosen);
    this.touched.clear();
    const isExhaustive = drift === undefined && radius >= UNLIMITED;
    const found = this.#foundElsewhere ?? await this.query({
      ...{ radius, groups: true, reroots: true, chosen, drift },
      settled: isExhaustive ? this.#recall(chosen) : undefined,
    }, onProgress);
    // A process that is given a round without moves will hardly search again.
    const isWorthRemembering = this.#foundElsewhere?.length !== 0 && !signal.aborted;
    this.#foundElsewhere = undefined;
    if (isExhaustive && !chosen && isWorthRemembering) this.#memory.remember(view, found);

    const movable = found.filter(({ sources }) =>
      !sources.some((node) => frozen.has(view.ids[node]))
    );
    return keepsRoot ? this.#withoutInversions(movable) : movable;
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
    const { tree: { end } } = this.climb.snapshot();
    const chosen = this.emptyChoice();
    for (const id of this.touched) {
      const node = this.climb.nodeOf(id);
      if (node < 0) continue;
      chosen[node] = 1;
      for (let child = node + 1; child < end[node]; child = end[child]) chosen[child] = 1;
    }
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
