import { sharedInts } from "../../../runtime/collections/arena.ts";
import { IntList } from "../../../runtime/collections/int_list.ts";
import { rowNumbers } from "../../../runtime/collections/sort.ts";
import { scramble } from "../../../runtime/random.ts";
import { type Characters, forEachSite } from "../../model/characters.ts";
import { ANY_STATE, firstState, MAX_STATES, statesInUse } from "../../model/state_sets.ts";

const NO_PATTERN = -1;

/**
 * What a search needs of a matrix. A *site* is an unordered character, or one step of an ordered
 * one. Its *pattern* is what is left of it without the changes that every tree needs, and with its
 * states numbered as they first appear. Many sites share a pattern, and many need none.
 */
export interface Patterns {
  readonly taxa: number;
  /** The number of characters, which a replicate draws from. */
  readonly characters: number;
  /** Per site: its character, its weight, its pattern or -1, and the changes that were left out. */
  readonly characterOf: Int32Array;
  readonly weights: Int32Array;
  readonly patternOf: Int32Array;
  readonly fixedSteps: Int32Array;
  /** The median weight of the sites that have a pattern. */
  readonly stepWeight: number;

  /** Per pattern, the number of its states, and the set that most taxa have. */
  readonly states: Int32Array;
  readonly commonest: Int32Array;
  /** Per pattern, and one past the last: where its `exceptions` start. */
  readonly exceptionStart: Int32Array;
  /** Pairs of a taxon and its set, for the taxa that have another one. In shared memory. */
  readonly exceptions: Int32Array;
  /** The patterns, from those with the most states and exceptions to those with the fewest. */
  readonly order: Int32Array;
}

/** Finds the patterns of a matrix, a site at a time. */
export class PatternFinder {
  readonly #characterOf = new IntList();
  readonly #weights = new IntList();
  readonly #patternOf = new IntList();
  readonly #fixedSteps = new IntList();
  readonly #states = new IntList();
  readonly #commonest = new IntList();
  readonly #exceptionStart = new IntList();
  readonly #exceptions = new IntList();
  readonly #byHash = new Map<number, number>();
  /** Per state of the current site: its new number, and by that number the taxa with just it. */
  readonly #numbers = new Int32Array(MAX_STATES);
  readonly #holders = new Int32Array(MAX_STATES);

  constructor(private readonly taxa: number) {
    this.#exceptionStart.push(0);
  }

  /** Adds a site, given each taxon's set. It overwrites them. Characters come in order, from 0. */
  add(sets: Int32Array, character: number, weight: number): void {
    const { fixedSteps, isInformative } = removeFixedSteps(sets);
    this.#characterOf.push(character);
    this.#weights.push(weight);
    this.#fixedSteps.push(fixedSteps);
    this.#patternOf.push(isInformative ? this.#patternFor(sets) : NO_PATTERN);
  }

  finish(): Patterns {
    const states = this.#states.toArray();
    const start = this.#exceptionStart.toArray();
    const characterOf = this.#characterOf.toArray();
    const weights = this.#weights.toArray();
    const patternOf = this.#patternOf.toArray();
    const informative = weights.filter((_, site) => patternOf[site] !== NO_PATTERN).sort();
    const size = (pattern: number): number => start[pattern + 1] - start[pattern];
    const exceptions = sharedInts(this.#exceptions.length);
    exceptions.set(this.#exceptions.view());
    return {
      taxa: this.taxa,
      characters: (characterOf.at(-1) ?? -1) + 1,
      characterOf,
      weights,
      patternOf,
      stepWeight: informative[informative.length >> 1] ?? 1,
      fixedSteps: this.#fixedSteps.toArray(),
      states,
      commonest: this.#commonest.toArray(),
      exceptionStart: start,
      exceptions,
      order: rowNumbers(states.length).sort((a, b) =>
        states[b] - states[a] || size(b) - size(a) || a - b
      ),
    };
  }

  #patternFor(sets: Int32Array): number {
    const states = this.#renumber(sets);
    const commonest = this.#commonestOf(sets);
    const exceptions = this.#exceptions;
    const from = exceptions.length;
    let hash = commonest;
    for (let taxon = 0; taxon < sets.length; taxon++) {
      if (sets[taxon] === commonest) continue;
      exceptions.push(taxon);
      exceptions.push(sets[taxon]);
      hash = scramble(scramble(hash + taxon) + sets[taxon]);
    }

    const twin = this.#byHash.get(hash);
    if (
      twin !== undefined && this.#commonest.data[twin] === commonest && this.#repeats(twin, from)
    ) {
      exceptions.length = from;
      return twin;
    }
    this.#byHash.set(hash, this.#states.length);
    this.#states.push(states);
    this.#commonest.push(commonest);
    this.#exceptionStart.push(exceptions.length);
    return this.#states.length - 1;
  }

  /** Numbers a site's states as they first appear, and returns how many there are. */
  #renumber(sets: Int32Array): number {
    const numbers = this.#numbers.fill(-1);
    let count = 0;
    for (let taxon = 0; taxon < sets.length; taxon++) {
      if (sets[taxon] === ANY_STATE) continue;
      let renumbered = 0;
      for (let rest = sets[taxon]; rest !== 0; rest &= rest - 1) {
        const state = firstState(rest);
        if (numbers[state] < 0) numbers[state] = count++;
        renumbered |= 1 << numbers[state];
      }
      sets[taxon] = renumbered;
    }
    return count;
  }

  #commonestOf(sets: Int32Array): number {
    const holders = this.#holders.fill(0);
    let unknown = 0;
    let best = 0;
    for (let taxon = 0; taxon < sets.length; taxon++) {
      if (sets[taxon] === ANY_STATE) {
        unknown++;
        continue;
      }
      const state = firstState(sets[taxon]);
      holders[state]++;
      if (holders[state] > holders[best]) best = state;
    }
    return unknown > holders[best] ? ANY_STATE : 1 << best;
  }

  /** Whether the exceptions from `from` on are those of an earlier pattern. */
  #repeats(pattern: number, from: number): boolean {
    const { data, length } = this.#exceptions;
    const shift = from - this.#exceptionStart.data[pattern];
    if (this.#exceptionStart.data[pattern + 1] + shift !== length) return false;
    for (let i = from; i < length; i++) if (data[i] !== data[i - shift]) return false;
    return true;
  }
}

/**
 * Simplifies a site without changing the difference between any two trees. A state that only one
 * taxon has is of no use to an inner node. So a taxon with only such states needs one change of its
 * own on every tree, and is otherwise as good as unknown.
 */
function removeFixedSteps(sets: Int32Array): { fixedSteps: number; isInformative: boolean } {
  let fixedSteps = 0;
  let inUse = statesInUse(sets);

  for (;;) {
    let known = 0;
    let inAll = ANY_STATE;
    let inSome = 0;
    let inSeveral = 0;
    for (let taxon = 0; taxon < sets.length; taxon++) {
      const set = sets[taxon];
      if (set === inUse) sets[taxon] = ANY_STATE;
      if (set === inUse || set === ANY_STATE) continue;
      known++;
      inAll &= set;
      inSeveral |= inSome & set;
      inSome |= set;
    }
    if (inAll !== 0) return { fixedSteps, isInformative: false };
    if (inSeveral === 0) return { fixedSteps: fixedSteps + known - 1, isInformative: false };
    if (inSeveral === inUse) return { fixedSteps, isInformative: true };

    inUse = inSeveral;
    for (let taxon = 0; taxon < sets.length; taxon++) {
      if (sets[taxon] === ANY_STATE) continue;
      if ((sets[taxon] & inUse) === 0) fixedSteps++;
      sets[taxon] = (sets[taxon] & inUse) || ANY_STATE;
    }
  }
}

const PATTERNS = new WeakMap<Characters, Patterns>();

export function patternsOf(characters: Characters): Patterns {
  let patterns = PATTERNS.get(characters);
  if (!patterns) {
    const finder = new PatternFinder(characters.taxa.length);
    forEachSite(characters, (sets, i) => finder.add(sets, i, characters.weights[i]));
    patterns = finder.finish();
    PATTERNS.set(characters, patterns);
  }
  return patterns;
}
