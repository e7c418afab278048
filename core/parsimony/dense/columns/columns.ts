/**
 * Patterns in bit-parallel form. A *word* is 32 patterns of one weight, and a *stripe* is four
 * words. A stripe has a *plane* for each state of its patterns: the four words' bit masks of that
 * state, which fill one 128-bit vector. A *row* is the planes of all stripes, one after another.
 */
import { sharedInts } from "../../../runtime/collections/arena.ts";
import { firstState, MAX_STATES } from "../../model/state_sets.ts";
import type { Patterns } from "./patterns.ts";

export const STRIPE_WORDS = 4;
export const WORD_SITES = 32;
/** The kernels multiply in 16 bits, which leaves room to raise a weight a few times over. */
const MAX_WORD_WEIGHT = 4096;
const MIN_PLANES = 2;

/** How the rows of some columns are laid out. */
export interface Layout {
  /** Per stripe, and one past the last: its first plane. */
  readonly planeStart: Int32Array;
  /** Per word, the weight of each of its bits. */
  readonly weights: Int32Array;
}

export interface PackedRows extends Layout {
  readonly taxa: number;
  /** Per taxon a row, with a bit set where it has the state. Spare bits are set in all planes. */
  readonly rows: Int32Array;
}

export interface Columns extends PackedRows {
  /** What the changes that the patterns leave out add to the score of any tree. */
  readonly offset: number;
  /** The weight of a typical change, which is the unit of a search's thresholds. */
  readonly stepWeight: number;
}

export interface Word {
  readonly weight: number;
  readonly patterns: readonly number[];
}

/** The integers in a row. */
export function rowLength({ planeStart }: Pick<Layout, "planeStart">): number {
  return planeStart[planeStart.length - 1] * STRIPE_WORDS;
}

/** The number of states that a word has room for. */
export function planesOf({ planeStart }: Layout, word: number): number {
  return planeStart[(word >> 2) + 1] - planeStart[word >> 2];
}

/** Where a row holds the mask of a word and state. */
export function maskIndex({ planeStart }: Layout, word: number, state: number): number {
  return (planeStart[word >> 2] + state) * STRIPE_WORDS + (word & 3);
}

/** Packs patterns into shared memory, for jobs on any thread. */
export function packColumns(patterns: Patterns): Columns {
  return pack(patterns, patterns.weights, sharedInts);
}

/** Packs patterns for this thread alone, with other weights for their sites. */
export function packReweighted(patterns: Patterns, siteWeights: Int32Array): Columns {
  return pack(patterns, siteWeights, (length) => new Int32Array(length));
}

/** The weight of each pattern, and that of the changes that the patterns leave out. */
export function sumWeights(
  { patternOf, fixedSteps, states }: Patterns,
  siteWeights: Int32Array,
): { weights: Int32Array; offset: number } {
  const weights = new Int32Array(states.length);
  let offset = 0;
  for (let site = 0; site < patternOf.length; site++) {
    offset += fixedSteps[site] * siteWeights[site];
    if (patternOf[site] >= 0) weights[patternOf[site]] += siteWeights[site];
  }
  return { weights, offset };
}

function pack(
  patterns: Patterns,
  siteWeights: Int32Array,
  allocate: (length: number) => Int32Array,
): Columns {
  const { weights, offset } = sumWeights(patterns, siteWeights);
  return {
    ...packWords(patterns, fillWords(patterns, weights), allocate),
    offset,
    stepWeight: patterns.stepWeight,
  };
}

/** Packs some words, in each of which the first pattern has the most states. */
export function packWords(
  patterns: Patterns,
  words: readonly Word[],
  allocate: (length: number) => Int32Array,
): PackedRows {
  const { taxa, states } = patterns;
  const stripes = Math.max(1, Math.ceil(words.length / STRIPE_WORDS));
  const planeStart = new Int32Array(stripes + 1);
  for (let stripe = 0; stripe < stripes; stripe++) {
    const own = words.slice(stripe * STRIPE_WORDS, (stripe + 1) * STRIPE_WORDS);
    const planes = Math.max(MIN_PLANES, ...own.map((word) => states[word.patterns[0]]));
    planeStart[stripe + 1] = planeStart[stripe] + planes;
  }
  const weights = new Int32Array(stripes * STRIPE_WORDS);
  weights.set(words.map(({ weight }) => weight));

  const columns = { taxa, planeStart, weights, rows: allocate(taxa * rowLength({ planeStart })) };
  fillWithCommonest(columns, patterns, words);
  words.forEach((word, i) => applyExceptions(columns, patterns, word, i));
  return columns;
}

/**
 * Splits each pattern's weight into powers of two. What would half-fill a word goes to the next
 * lower one. The words that vary most go first, so that a count reaches its limit early.
 */
function fillWords({ order, states }: Patterns, weightsLeft: Int32Array): Word[] {
  const words: Word[] = [];
  const heaviest = weightsLeft.reduce((a, b) => Math.max(a, b), 1);
  const first = Math.min(MAX_WORD_WEIGHT, 2 ** Math.floor(Math.log2(heaviest)));
  for (let weight = first; weight >= 1; weight /= 2) {
    const takers: number[] = [];
    for (const pattern of order) {
      for (let left = weightsLeft[pattern]; left >= weight; left -= weight) takers.push(pattern);
    }
    const spare = takers.length % WORD_SITES;
    if (weight > 1 && spare < WORD_SITES / 2) takers.length -= spare;
    for (const pattern of takers) weightsLeft[pattern] -= weight;
    for (let at = 0; at < takers.length; at += WORD_SITES) {
      words.push({ weight, patterns: takers.slice(at, at + WORD_SITES) });
    }
  }
  return words.sort((a, b) => states[b.patterns[0]] - states[a.patterns[0]]);
}

function fillWithCommonest(
  columns: PackedRows,
  { commonest }: Patterns,
  words: readonly Word[],
): void {
  const { rows, taxa } = columns;
  const length = rowLength(columns);
  rows.fill(-1, 0, length);
  words.forEach(({ patterns }, word) => {
    for (let state = 0; state < planesOf(columns, word); state++) {
      let lacking = 0;
      for (let bit = 0; bit < patterns.length; bit++) {
        lacking |= (~commonest[patterns[bit]] >> state & 1) << bit;
      }
      rows[maskIndex(columns, word, state)] = ~lacking;
    }
  });
  for (let taxon = 1; taxon < taxa; taxon++) rows.copyWithin(taxon * length, 0, length);
}

function applyExceptions(
  columns: PackedRows,
  { commonest, exceptionStart, exceptions }: Patterns,
  { patterns }: Word,
  word: number,
): void {
  const { rows } = columns;
  const length = rowLength(columns);
  const first = maskIndex(columns, word, 0);
  const allPlanes = -1 >>> (MAX_STATES - planesOf(columns, word));
  for (let bit = 0; bit < patterns.length; bit++) {
    const pattern = patterns[bit];
    for (let i = exceptionStart[pattern]; i < exceptionStart[pattern + 1]; i += 2) {
      const at = exceptions[i] * length + first;
      let differing = (exceptions[i + 1] ^ commonest[pattern]) & allPlanes;
      for (; differing !== 0; differing &= differing - 1) {
        rows[at + firstState(differing) * STRIPE_WORDS] ^= 1 << bit;
      }
    }
  }
}
