/** Finds a repeat among millions of texts by their hashes, where a `Set` of them would be slow. */
import { sharedInts } from "../runtime/collections/arena.ts";
import { IntList } from "../runtime/collections/int_list.ts";
import { EMPTY_HASH, hashOfText } from "../runtime/collections/texts.ts";
import { inSharedMemory } from "../runtime/threads/columns.ts";
import { partsOfSize, producer, Production } from "../runtime/threads/produce.ts";
import { ALONE, type Part, type Team } from "../runtime/threads/team.ts";

const BUCKETS_PER_TEXT = 16;
/** A bucket is two bits: whether a hash lies in it, and whether a second one does. */
const BUCKETS_PER_WORD = 16;
const PART_SIZE = 1 << 17;

interface Buckets {
  readonly hashes: Int32Array;
  readonly words: Int32Array;
}

/** The first text that equals an earlier one, apart from "". */
export function firstRepeat(texts: readonly string[]): string | undefined {
  return firstRepeatByHash(Int32Array.from(texts, hashOfText), (place) => texts[place], ALONE);
}

/** The same, given each `hashOfText`. Only the texts that share a hash are asked for. */
export function firstRepeatByHash(
  hashes: Int32Array,
  textAt: (place: number) => string,
  team: Team,
): string | undefined {
  const size = (hashes.length + 1) * BUCKETS_PER_TEXT / BUCKETS_PER_WORD;
  const buckets = inSharedMemory({ hashes, words: sharedInts(2 ** Math.ceil(Math.log2(size))) });
  team.run(markBuckets, buckets, team.divide(hashes.length));
  const crowded = new IntList();
  const parts = partsOfSize(hashes.length, PART_SIZE);
  for (const [places] of new Production(team).run(listCrowded, buckets, parts)) {
    crowded.append(places);
  }

  const sorted = crowded.view().map((place) => hashes[place]).sort();
  const repeated = new Set(sorted.filter((hash, i) => hash === sorted[i + 1]));
  const seen = new Set<string>();
  for (const place of crowded.view().filter((place) => repeated.has(hashes[place]))) {
    const text = textAt(place);
    if (seen.has(text)) return text;
    seen.add(text);
  }
}

function firstBit(hash: number): number {
  return 1 << (2 * (hash >>> 28));
}

export function markBuckets({ hashes, words }: Buckets, parts: Iterable<Part>): void {
  for (const { from, to } of parts) {
    for (let place = from; place < to; place++) {
      if (hashes[place] === EMPTY_HASH) continue;
      const word = hashes[place] & (words.length - 1);
      const bit = firstBit(hashes[place]);
      if (Atomics.or(words, word, bit) & bit) Atomics.or(words, word, bit << 1);
    }
  }
}

/** The places whose hash shares its bucket. */
export const listCrowded = producer(({ hashes, words }: Buckets, { from, to }: Part) => {
  const places = new IntList();
  for (let place = from; place < to; place++) {
    const hash = hashes[place];
    const isCrowded = words[hash & (words.length - 1)] & (firstBit(hash) << 1);
    if (isCrowded && hash !== EMPTY_HASH) places.push(place);
  }
  return [places.view()];
});
