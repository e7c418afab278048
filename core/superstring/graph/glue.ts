/**
 * Joins fragments into unitigs. An *end* is twice its fragment's offset, plus 1 for the right one.
 */
import { IntList } from "../../runtime/collections/int_list.ts";
import { ByteWriter } from "../../runtime/io/byte_writer.ts";
import { release } from "../../runtime/io/chunks.ts";
import {
  FRAGMENT_HEAD,
  type FragmentCounts,
  LEFT_OPEN,
  LENGTH_SHIFT,
  RIGHT_OPEN,
  USED,
} from "../count/fragments.ts";
import {
  baseAt,
  comparePrefixes,
  flipCodes,
  hashOf,
  reverseComplement,
  sliceBases,
  widthOf,
} from "../count/kmers.ts";

const FRAGMENTS_PER_STEP = 1 << 15;

/** Sequences that have each k-mer of a set once, as base codes end to end. */
export interface Unitigs {
  readonly bases: Uint8Array;
  readonly lengths: Int32Array;
  /** From this one on they are cycles, each cut open before its lowest k-mer. */
  readonly firstCycle: number;
}

/** The memory that gluing takes. */
export function bytesToGlue(
  { fragments, openEnds, bases }: FragmentCounts,
  fragmentBytes: number,
  k: number,
): number {
  const table = Uint32Array.BYTES_PER_ELEMENT * openEnds;
  const unitigs = bases - k * openEnds / 2 + 8 * (fragments - openEnds / 2);
  return fragmentBytes + Math.max(table, unitigs);
}

export class Glue {
  readonly #bases: ByteWriter;
  readonly #lengths = new IntList();
  readonly #reverse: Int32Array;

  /** It writes over the fragments' words. */
  constructor(
    private readonly words: Int32Array,
    private readonly counts: FragmentCounts,
    private readonly k: number,
    private readonly bothStrands: boolean,
  ) {
    // That is more than is needed, but pages that are never touched cost nothing.
    this.#bases = new ByteWriter(counts.bases);
    this.#reverse = new Int32Array(widthOf(k));
  }

  /** It pauses now and then. */
  *glue(): Generator<void, Unitigs> {
    // Half the open ends go into the table, each plus 1, and the other half find them there.
    const table = new Uint32Array(this.counts.openEnds + 1);
    const [key, other] = [0, 1].map(() => new Int32Array(widthOf(this.k)));
    yield* this.#forEachFragment((at, header) => {
      if (header & LEFT_OPEN) this.#pair(2 * at, table, key, other);
      if (header & RIGHT_OPEN) this.#pair(2 * at + 1, table, key, other);
    });
    release(table);

    yield* this.#forEachFragment((at, header) => {
      if ((header & (USED | LEFT_OPEN)) === 0) this.#follow(2 * at);
    });
    // With both strands, a unitig may have a right end of a fragment at each of its ends.
    yield* this.#forEachFragment((at, header) => {
      if ((header & (USED | RIGHT_OPEN)) === 0) this.#follow(2 * at + 1);
    });
    const firstCycle = this.#lengths.length;
    yield* this.#forEachFragment((at, header) => {
      if (header & USED) return;
      this.#follow(2 * at);
      this.#cutCycle();
    });
    return { bases: this.#bases.view(), lengths: this.#lengths.view(), firstCycle };
  }

  *#forEachFragment(visit: (at: number, header: number) => void): Generator<void> {
    const { words } = this;
    const step = (at: number): number => {
      for (let i = 0; i < FRAGMENTS_PER_STEP && at < words.length; i++) {
        visit(at, words[at]);
        at += FRAGMENT_HEAD + widthOf(words[at] >>> LENGTH_SHIFT);
      }
      return at;
    };
    for (let at = 0; at < words.length; at = step(at)) yield;
  }

  #pair(end: number, table: Uint32Array, key: Int32Array, other: Int32Array): void {
    const { words, k } = this;
    this.#keyAt(end, key);
    let place = Math.floor((hashOf(key) >>> 0) / 2 ** 32 * table.length);
    for (; table[place] !== 0; place = place + 1 === table.length ? 0 : place + 1) {
      const partner = table[place] - 1;
      this.#keyAt(partner, other);
      if (comparePrefixes(key, 0, other, 0, k) !== 0) continue;
      words[partnerWord(end)] = partner;
      words[partnerWord(partner)] = end;
      return;
    }
    table[place] = end + 1;
  }

  /** The k-mer at an end; with both strands, the lesser one. */
  #keyAt(end: number, key: Int32Array): void {
    const { words, k } = this;
    const at = end >>> 1;
    const offset = end & 1 ? (words[at] >>> LENGTH_SHIFT) - k : 0;
    sliceBases(words, { from: at + FRAGMENT_HEAD, offset, length: k }, key, 0);
    if (!this.bothStrands) return;
    const reverse = this.#reverse;
    reverseComplement(key, 0, k, reverse);
    if (comparePrefixes(key, 0, reverse, 0, k) <= 0) return;
    for (let w = 0; w < key.length; w++) key[w] = reverse[w];
  }

  /** Appends the unitig that is entered by an end. */
  #follow(end: number): void {
    const { words } = this;
    const start = this.#bases.length;
    for (let skipped = 0; (words[end >>> 1] & USED) === 0; skipped = this.k) {
      this.#append(end, skipped);
      words[end >>> 1] |= USED;
      if ((words[end >>> 1] & (end & 1 ? LEFT_OPEN : RIGHT_OPEN)) === 0) break;
      end = words[partnerWord(end ^ 1)];
    }
    this.#lengths.push(this.#bases.length - start);
  }

  #append(end: number, skipped: number): void {
    const { words } = this;
    const length = words[end >>> 1] >>> LENGTH_SHIFT;
    const packed = (end >>> 1) + FRAGMENT_HEAD;
    const { bytes } = this.#bases;
    let at = this.#bases.length;
    if ((end & 1) === 0) {
      for (let i = skipped; i < length; i++) bytes[at++] = baseAt(words, packed, i);
    } else {for (let i = length - 1 - skipped; i >= 0; i--) {
        bytes[at++] = 3 - baseAt(words, packed, i);
      }}
    this.#bases.length = at;
  }

  /**
   * The latest unitig ends with its first k-mer again. It gets a start that does not depend on the
   * partitions.
   */
  #cutCycle(): void {
    const { k } = this;
    const length = this.#lengths.data[this.#lengths.length - 1];
    const cycle = this.#bases.view().subarray(-length);
    const kmers = length - k;
    const strands = [cycle.slice()];
    if (this.bothStrands) {
      strands.push(cycle.slice());
      flipCodes(strands[1], 0, length);
    }
    let best = { codes: strands[0], at: 0 };
    for (const codes of strands) {
      for (let at = 0; at < kmers; at++) {
        let i = 0;
        while (i < k && codes[at + i] === best.codes[best.at + i]) i++;
        if (i < k && codes[at + i] < best.codes[best.at + i]) best = { codes, at };
      }
    }
    for (let i = 0; i < length - 1; i++) cycle[i] = best.codes[(best.at + i) % kmers];
    this.#bases.length--;
    this.#lengths.data[this.#lengths.length - 1]--;
  }
}

function partnerWord(end: number): number {
  return (end >>> 1) + 1 + (end & 1);
}
