import { ownSet, parentSet, siteOf } from "../../core/parsimony/model/changes.ts";
import { type StateTree, walkTree } from "../../core/parsimony/model/state_tree.ts";
import { IntList } from "../../core/runtime/collections/int_list.ts";
import { RUN_ROW, SLOTS_PER_INVOCATION, WORD_SITES } from "./shader.ts";

/**
 * The leaves of some trees in run-length form, which the device expands. Each tree fills one
 * *slot* with its reference, and then one with each leaf in preorder. Neighbours in that order are
 * nearly alike, so a word has about two runs for each mutation in it.
 */
export class LeafRuns {
  readonly kernel = "expand";
  readonly vectors = 1;
  slots = 0;
  /** Per word. */
  readonly #runs: IntList[];
  /** Per word, the current node's four masks; and the same with a leaf's missing sites cleared. */
  readonly #masks: Int32Array;
  readonly #leafMasks: Int32Array;
  /** The words that may differ from their last run. */
  readonly #dirty = new Set<number>();

  constructor(readonly words: number) {
    this.#runs = Array.from({ length: words }, () => new IntList(RUN_ROW * 2));
    this.#masks = new Int32Array(words * 4);
    this.#leafMasks = new Int32Array(words * 4);
  }

  add({ parent, end, reference, changeStart, changes, missingStart, missing }: StateTree): void {
    reference.forEach((set, site) => this.#put(site, set));
    this.#fillSlot(missing, 0, 0);
    walkTree(parent, (node) => {
      for (let i = changeStart[node]; i < changeStart[node + 1]; i++) {
        this.#put(siteOf(changes[i]), ownSet(changes[i]));
      }
      if (end[node] === node + 1) {
        this.#fillSlot(missing, missingStart[node], missingStart[node + 1]);
      }
    }, (node) => {
      for (let i = changeStart[node]; i < changeStart[node + 1]; i++) {
        this.#put(siteOf(changes[i]), parentSet(changes[i]));
      }
    });
  }

  /** The invocations of its kernel, per word. */
  get invocations(): number {
    return Math.ceil(this.slots / SLOTS_PER_INVOCATION);
  }

  /** The kernel's `runs` for the words from `first` to `end`. */
  tile(first: number, end: number): Int32Array {
    const tile = new IntList();
    const lists = this.#runs.slice(first, end);
    tile.push(lists.length + 1);
    for (const list of lists) tile.push(tile.data[tile.length - 1] + list.length);
    for (const list of lists) tile.append(list.data, 0, list.length);
    return tile.view();
  }

  #put(site: number, set: number): void {
    const word = site >> 5;
    const bit = 1 << (site % WORD_SITES);
    const masks = this.#masks;
    for (let base = 0, at = word * 4; base < 4; base++, at++) {
      // A bit is set where the base is lacking.
      masks[at] = (set >> base) & 1 ? masks[at] & ~bit : masks[at] | bit;
      this.#leafMasks[at] = masks[at];
    }
    this.#dirty.add(word);
  }

  #fillSlot(missing: Int32Array, from: number, to: number): void {
    const leafMasks = this.#leafMasks;
    const masked: number[] = [];
    for (let i = from; i < to; i += 2) {
      for (let word = missing[i] >> 5; word * WORD_SITES < missing[i + 1]; word++) {
        const low = Math.max(0, missing[i] - word * WORD_SITES);
        const high = Math.min(WORD_SITES, missing[i + 1] - word * WORD_SITES);
        const bits = (-1 >>> (WORD_SITES - high + low)) << low;
        for (let at = word * 4; at < word * 4 + 4; at++) leafMasks[at] &= ~bits;
        this.#dirty.add(word);
        masked.push(word);
      }
    }
    for (const word of this.#dirty) this.#extend(word);
    if (this.#dirty.size > 0) this.#dirty.clear();
    for (const word of masked) {
      for (let at = word * 4; at < word * 4 + 4; at++) leafMasks[at] = this.#masks[at];
      this.#dirty.add(word);
    }
    this.slots++;
  }

  #extend(word: number): void {
    const runs = this.#runs[word];
    let same = runs.length > 0;
    for (let base = 0; same && base < 4; base++) {
      same = runs.data[runs.length - 4 + base] === this.#leafMasks[word * 4 + base];
    }
    if (same) return;
    runs.push(this.slots);
    runs.append(this.#leafMasks, word * 4, word * 4 + 4);
  }
}
