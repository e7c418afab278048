/**
 * Cuts sequences into partitions. A *node* is k - 1 bases, and a k-mer is the *edge* between two.
 * A node's partition follows from its minimizer, the m-mer in it with the lowest hash on either
 * strand. Neighbours mostly share that, and are stored together as a *super-k-mer*, with the base
 * before them and the base after. So a partition has every edge of each of its nodes.
 *
 * A super-k-mer is a header, a label if the job has one, and its packed bases. The header's bits:
 *
 *     | 12: more of the hash | 3: code before | 3: code after | 8: number of nodes |
 */
import { NOT_A_BASE } from "../../formats/bases.ts";
import { IntList } from "../../runtime/collections/int_list.ts";
import { scramble } from "../../runtime/random.ts";
import { packBases, sliceBases, widthOf } from "./kmers.ts";

export const PARTITIONS = 256;
export const GROUP_BITS = 12;
export const GROUP_SHIFT = 14;
export const BEFORE_SHIFT = 11;
export const AFTER_SHIFT = 8;
export const CODE_MASK = 7;
export const MAX_NODES = 255;

const MAX_MINIMIZER = 11;
/** Keeps the commonest m-mer, all A, from having the lowest hash. */
const SALT = 0x2b5c1d;
/** A super-k-mer before it is written: its first base, its number of nodes, and its hash. */
const RUN = 3;

export interface SplitJob {
  readonly kind: "split";
  readonly k: number;
  readonly bothStrands: boolean;
  readonly codes: Uint8Array;
  /** For every super-k-mer; or with `addsPosition`, for one that starts at the first code. */
  readonly label: number | undefined;
  readonly addsPosition: boolean;
}

export interface SplitResult {
  /** The super-k-mers by partition, and within one in their order. */
  readonly words: Int32Array;
  /** Where each partition starts, and where the last ends. */
  readonly starts: Int32Array;
}

export function superKmerWords(header: number, k: number, hasLabel: boolean): number {
  return (hasLabel ? 2 : 1) + widthOf(k - 2 + (header & MAX_NODES));
}

/** It keeps its scratch space from job to job. */
export class Splitter {
  /** Per position, the hash of the m-mer that starts there. */
  #hashes = new Int32Array(0);
  #packed = new Int32Array(0);
  readonly #runs = new IntList();

  split(job: SplitJob): SplitResult {
    const { k, codes } = job;
    if (this.#hashes.length <= codes.length) {
      this.#hashes = new Int32Array(codes.length + 1);
      this.#packed = new Int32Array(widthOf(codes.length));
    }
    const m = Math.min(MAX_MINIMIZER, k >> 1);
    this.#hashMmers(job, m);
    this.#runs.length = 0;
    for (let from = 0, to = 0; from < codes.length; from = to + 1) {
      to = codes.indexOf(NOT_A_BASE, from);
      if (to < 0) to = codes.length;
      if (to - from >= k) this.#findRuns(from, to - (k - 1), k - m);
    }
    packBases(codes, 0, codes.length, this.#packed, 0);
    return this.#write(job);
  }

  #hashMmers({ codes, bothStrands }: SplitJob, m: number): void {
    const hashes = this.#hashes;
    if (m === 0) return void hashes.fill(0);
    const mask = 4 ** m - 1 | 0;
    const top = 2 * m - 2;
    const reverseMask = bothStrands ? -1 : 0;
    let forward = 0;
    let reverse = 0;
    for (let i = 0; i < codes.length; i++) {
      const code = codes[i] & 3;
      forward = ((forward << 2) | code) & mask;
      reverse = (reverse >> 2) | ((3 - code) << top);
      // A mask takes the place of a branch that would be taken at random.
      const lesser = forward + ((reverse - forward) & ((reverse - forward) >> 31) & reverseMask);
      if (i >= m - 1) hashes[i - m + 1] = Math.imul(lesser ^ SALT, 0x9e3779b1);
    }
  }

  /** Divides the nodes from `first` to `last`, each of which has `window` m-mers. */
  #findRuns(first: number, last: number, window: number): void {
    const hashes = this.#hashes;
    let start = first;
    let runHash = 0;
    let lowest = 0;
    let lowestAt = -1;
    for (let node = first; node <= last; node++) {
      const newest = node + window - 1;
      for (let at = lowestAt < node ? node : newest; at <= newest; at++) {
        if (lowestAt >= node && hashes[at] > lowest) continue;
        lowest = hashes[at];
        lowestAt = at;
      }
      if (node > first && (lowest !== runHash || node - start === MAX_NODES)) {
        this.#addRun(start, node - start, runHash);
        start = node;
      }
      runHash = lowest;
    }
    this.#addRun(start, last + 1 - start, runHash);
  }

  #addRun(start: number, nodes: number, minimizerHash: number): void {
    const runs = this.#runs;
    const data = runs.reserve(RUN);
    data[runs.length++] = start;
    data[runs.length++] = nodes;
    // A minimum's high bits are much alike, so it is hashed again.
    data[runs.length++] = scramble(minimizerHash);
  }

  #write({ k, codes, label, addsPosition }: SplitJob): SplitResult {
    const { data: runs, length } = this.#runs;
    const hasLabel = label !== undefined;
    const starts = new Int32Array(PARTITIONS + 1);
    for (let i = 0; i < length; i += RUN) {
      starts[(runs[i + 2] & (PARTITIONS - 1)) + 1] += superKmerWords(runs[i + 1], k, hasLabel);
    }
    for (let partition = 0; partition < PARTITIONS; partition++) {
      starts[partition + 1] += starts[partition];
    }

    const words = new Int32Array(starts[PARTITIONS]);
    const cursors = starts.slice();
    for (let i = 0; i < length; i += RUN) {
      const start = runs[i];
      const nodes = runs[i + 1];
      const hash = runs[i + 2];
      const end = start + k - 2 + nodes;
      const before = start > 0 ? codes[start - 1] : NOT_A_BASE;
      const after = end < codes.length ? codes[end] : NOT_A_BASE;
      let at = cursors[hash & (PARTITIONS - 1)];
      cursors[hash & (PARTITIONS - 1)] += superKmerWords(nodes, k, hasLabel);
      words[at++] = (hash >>> (32 - GROUP_BITS)) << GROUP_SHIFT | before << BEFORE_SHIFT |
        after << AFTER_SHIFT | nodes;
      if (hasLabel) words[at++] = addsPosition ? label + start : label;
      sliceBases(this.#packed, { from: 0, offset: start, length: end - start }, words, at);
    }
    return { words, starts };
  }
}
