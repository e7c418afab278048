import { ownSet, parentSet, siteOf } from "../../model/changes.ts";
import type { SearchIndex } from "../index/range_index.ts";
import { StableIndex } from "../index/stable_index.ts";
import { upSet } from "../index/tree_index.ts";
import { CandidateFinder } from "./candidates.ts";
import { isPolytomy } from "./groups.ts";
import type { BestMoves } from "./jobs.ts";
import { LoneRivals } from "./lone_rivals.ts";
import { SourceScreen } from "./screen.ts";
import type { Settled } from "./settled.ts";
import type { SourceBases } from "./source_bases.ts";

// The kinds of source at a node.
export const SUBTREE = 1;
export const REROOT = 2;
export const GROUPS = 4;

/** Shorter lists stay in the cache, and then the screens take longer to compile than they save. */
const MIN_SCREENED_BOUNDS = 1 << 20;
const PREFETCHED_NODES = 128;
/** A node that is far from its place lacks at least so many of the mutations above it. */
const MIN_FAR_REVERSIONS = 2;

/**
 * Picks out the sources of a query that may have a move. The screens know only of gains, so they
 * spare nothing where moves of equal score are wanted.
 */
export class SourceFilter {
  /** After `next`: the kinds of source to search from at its node, as bits. */
  kinds = 0;
  /** After `next`: the sites at which that node's groups must save, if it has only lone rivals. */
  groupSites: Set<number> | undefined;
  /** The finder for the query's settled sources, which knows only the fresh edges. */
  freshCandidates: CandidateFinder | undefined;

  readonly #index: SearchIndex;
  readonly #bases: SourceBases;
  readonly #rivals: LoneRivals;
  readonly #screen: SourceScreen;
  #freshScreen: SourceScreen | undefined;
  // Queries differ in shape, so the loop over the nodes reads these copies of their fields.
  #chosen: Uint8Array | undefined;
  #settled: Settled | undefined;
  #triesReroots = false;
  #triesGroups = false;
  #screens = false;

  /** It shares the fence of `candidates`. */
  constructor(index: SearchIndex, bases: SourceBases, candidates: CandidateFinder) {
    this.#index = index;
    this.#bases = bases;
    this.#rivals = new LoneRivals(index);
    this.#screen = new SourceScreen(index, bases, candidates.fence);
  }

  take({ chosen, settled, reroots, groups, drift, screens }: BestMoves): void {
    if (settled && settled !== this.#settled) {
      const fresh = new StableIndex(this.#index, settled.fresh);
      this.freshCandidates = new CandidateFinder(fresh, this.#bases.sets);
      this.#freshScreen = new SourceScreen(fresh, this.#bases, this.freshCandidates.fence);
    }
    this.#chosen = chosen;
    this.#settled = settled;
    this.#triesReroots = reroots;
    this.#triesGroups = groups;
    this.#screens = drift === undefined &&
      (screens ?? this.#index.ranges.length >= MIN_SCREENED_BOUNDS);
  }

  /** The first node from `node` on that has such a source, or else `to`. */
  next(node: number, to: number): number {
    const { end, entryFrom, entryTo } = this.#index;
    const chosen = this.#chosen;
    for (; node < to; node++) {
      if (chosen && !chosen[node]) continue;
      if (this.#screens && !chosen && node % PREFETCHED_NODES === 0) {
        const screen = this.#settled ? this.#freshScreen! : this.#screen;
        screen.prefetch(node, Math.min(to, node + PREFETCHED_NODES));
      }
      let kinds = 0;
      if (entryFrom[node] < entryTo[node]) {
        if (node > 0 && this.#maySubtreeMove(node)) kinds |= SUBTREE;
        if (end[node] > node + 1 && this.#mayRootMove(node)) kinds |= REROOT;
      }
      if (this.#triesGroups && isPolytomy(end, node) && this.#mayGroupMove(node)) kinds |= GROUPS;
      this.kinds = kinds;
      if (kinds !== 0) break;
    }
    return node;
  }

  /** Whether a subtree has several reversions, and may have a move. */
  mayBeFar(node: number): boolean {
    const { top, entries, entrySets, entryFrom, entryTo } = this.#index;
    let reversions = 0;
    for (let i = entryFrom[node], to = entryTo[node]; i < to; i++) {
      if (ownSet(entries[i]) & top[siteOf(entries[i])] & ~upSet(entrySets[i])) reversions++;
    }
    return reversions >= MIN_FAR_REVERSIONS && this.#maySubtreeMove(node);
  }

  #maySubtreeMove(node: number): boolean {
    if (!this.#screens) return true;
    // A turned vote may correct an edge that is not fresh, and by more than it did before.
    const isSettled = this.#settled?.sources[node] === 1 && !this.#turnsVote(node);
    return (isSettled ? this.#freshScreen! : this.#screen).maySubtreeGain(node);
  }

  /** Whether pruning a node changes its parent's optimal sets. */
  #turnsVote(node: number): boolean {
    const { entries, entrySets, entryFrom, entryTo } = this.#index;
    for (let i = entryFrom[node], to = entryTo[node]; i < to; i++) {
      if (upSet(entrySets[i]) !== parentSet(entries[i])) return true;
    }
    return false;
  }

  #mayRootMove(node: number): boolean {
    if (!this.#triesReroots || this.#settled?.subtrees[node]) return false;
    return !this.#screens || this.#screen.mayRerootGain(node);
  }

  #mayGroupMove(node: number): boolean {
    this.groupSites = undefined;
    if (!this.#rivals.find(node)) return true;
    const { besideMissing } = this.#rivals;
    if (besideMissing.length === 0) return false;
    if (!this.#screens) return true;
    this.groupSites = this.#screen.sitesForGroups(node, besideMissing);
    return this.groupSites !== undefined;
  }
}
