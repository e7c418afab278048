import {
  type PackedRows,
  packWords,
  planesOf,
  STRIPE_WORDS,
  sumWeights,
} from "../../core/parsimony/dense/columns/columns.ts";
import type { Patterns } from "../../core/parsimony/dense/columns/patterns.ts";
import { portCount } from "../../core/parsimony/dense/moves/ports.ts";
import {
  planSearch,
  type QuickResult,
  type Resampling,
} from "../../core/parsimony/dense/moves/quick_search.ts";
import { WORKGROUP_SIZE } from "../device.ts";
import { WORD_SITES } from "../site_scores/shader.ts";

/** The fields at the start of a search's state. The host fills them in, and the kernel goes on. */
export const HEADER = {
  phase: 0,
  /** The taxa in the tree, and the turns of branch swapping: in all, and since the last gain. */
  added: 1,
  turn: 2,
  idle: 3,
  /** The tasks still to do: ports, or places in the queue. */
  head: 4,
  tail: 5,
  /** The present cost of the subtree that may move, or -1 while that is being worked out. */
  presentCost: 6,
  bestCost: 7,
  bestPort: 8,
  score: 9,
  salt: 10,
  /** The binary digits of the largest weight. */
  digits: 11,
};

export const HEADER_INTS: number = Object.keys(HEADER).length;

export const PHASES = { refresh: 0, add: 1, probe: 2, support: 3, done: 4 };

/** A status is the turns that a search has taken, or this once its result is there. */
export const FINISHED = -1;

/** What one step costs in loop iterations, besides its tasks. Loops count even when not taken. */
export const STEP_LOOPS = 48;

/** The loops over planes or digits in one pass of an invocation, with those of the other phases. */
export const LOOPS_PER_PASS = 5;

/** How the searches of some patterns are laid out on a device. */
export class SearchLayout {
  /** All patterns in their order, without weights: each search brings its own. */
  readonly columns: PackedRows;
  readonly ports: number;
  readonly stripes: number;
  readonly planes: number;
  readonly maxPlanes: number;
  /** Few stripes cannot keep a large workgroup busy. */
  readonly lanes: number;
  /** Where, in a slot's state, the part that the host writes starts. */
  readonly headerAt: number;
  readonly stateInts: number;

  constructor(readonly patterns: Patterns) {
    const { taxa, order } = patterns;
    const words = Array.from({ length: Math.ceil(order.length / WORD_SITES) }, (_, word) => (
      { weight: 1, patterns: [...order.subarray(word * WORD_SITES, (word + 1) * WORD_SITES)] }
    ));
    this.columns = packWords(patterns, words, (length) => new Int32Array(length));
    this.ports = portCount(taxa);
    this.stripes = this.columns.planeStart.length - 1;
    this.planes = this.columns.planeStart[this.stripes];
    this.maxPlanes = planesOf(this.columns, 0);
    this.lanes = this.stripes > WORKGROUP_SIZE / 8 ? WORKGROUP_SIZE : WORKGROUP_SIZE / 2;
    this.headerAt = 3 * this.ports;
    this.stateInts = this.headerAt + this.#weightsAt + MAX_DIGITS * this.stripes * STRIPE_WORDS;
  }

  /** The tasks of one step: as many as surely fit `maxLoops`, which may be none. */
  batchSize(maxLoops: number): number {
    const perPass = LOOPS_PER_PASS * (this.maxPlanes + MAX_DIGITS + 2);
    const passes = Math.floor((maxLoops - STEP_LOOPS - this.lanes) / perPass);
    return Math.min(this.lanes, Math.floor(passes * this.lanes / this.stripes));
  }

  /** The bytes of the rows, with so many slots. */
  rowBytes(slots: number): number {
    const { taxa } = this.patterns;
    return (taxa + slots * 4 * (taxa - 2)) * this.planes * STRIPE_WORDS * 4;
  }

  /** The slots that fit buffers of some size. */
  slotsWithin(bytes: number): number {
    const byRows = (bytes - this.rowBytes(0)) / (this.rowBytes(1) - this.rowBytes(0));
    return Math.max(0, Math.floor(Math.min(byRows, bytes / 4 / this.stateInts)));
  }

  /** A new search's state from its header on, and what the changes left out add to its score. */
  start(resampling: Resampling | undefined, seed: number): { state: Int32Array; offset: number } {
    const { patterns } = this;
    const { siteWeights, order, salt } = planSearch(patterns, resampling, seed);
    const { weights, offset } = sumWeights(patterns, siteWeights);
    let allDigits = 0;
    for (let i = 0; i < weights.length; i++) allDigits |= weights[i];
    const digits = 32 - Math.clz32(allDigits);
    const words = this.stripes * STRIPE_WORDS;
    const weightsAt = this.#weightsAt;

    const state = new Int32Array(weightsAt + digits * words);
    state[HEADER.phase] = PHASES.refresh;
    state[HEADER.added] = 2;
    state[HEADER.presentCost] = -1;
    state[HEADER.salt] = salt;
    state[HEADER.digits] = digits;
    const back = state.subarray(HEADER_INTS, HEADER_INTS + this.ports).fill(-1);
    back[order[0]] = order[1];
    back[order[1]] = order[0];
    state.set(order, HEADER_INTS + this.ports);
    for (let site = 0; site < weights.length; site++) {
      let at = weightsAt + (site >> 5);
      for (let rest = weights[patterns.order[site]]; rest > 0; rest >>= 1, at += words) {
        state[at] |= (rest & 1) << site;
      }
    }
    return { state, offset };
  }

  /** From a slot's part of the kernel's `results`. */
  decode(record: Uint32Array, offset: number): QuickResult {
    const back = new Int32Array(this.ports);
    const isSupported = new Uint8Array(this.ports);
    for (let port = 0; port < back.length; port++) {
      back[port] = record[1 + port] >> 1;
      isSupported[port] = record[1 + port] & 1;
    }
    return { back, score: record[0] + offset, isSupported };
  }

  get #weightsAt(): number {
    return HEADER_INTS + this.ports + this.patterns.taxa;
  }
}

const MAX_DIGITS = 31;

export const TOO_LARGE = "one search is too large for the device, so the CPU ran them";
