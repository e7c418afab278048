import { CODE_OF_BYTE } from "../../formats/bases.ts";
import { IntList } from "../../runtime/collections/int_list.ts";
import { KmerWindow } from "../count/kmers.ts";
import type { AhoCorasickTree } from "../graph/aho_corasick.ts";
import type { Mask } from "../options.ts";
import { type MaskedSuperstring, measureMask, runsOf, UNMARKED } from "../superstring.ts";
import { coverWithFewest } from "./set_cover.ts";

/** The letters between two chances to pause. */
const STEP = 1 << 16;

/** `tree` must have the lesser strand of each of the set's k-mers. */
export function* remask(
  superstring: MaskedSuperstring,
  mask: Mask,
  tree: AhoCorasickTree,
): Generator<void, Uint8Array> {
  const letters = superstring.letters.map((letter) => letter | UNMARKED);
  const { k, bothStrands } = superstring;
  const window = new KmerWindow(k, bothStrands);
  const isSeen = new Uint8Array(mask === "min-ones" ? tree.leaves.count : 0);
  const leafAt = new Int32Array(mask === "min-runs" ? letters.length : 0);

  // This marks every occurrence of the set's k-mers, or for `min-ones`, the first of each.
  const mark = (from: number, to: number): void => {
    for (let i = from; i < to; i++) {
      const kmer = window.push(CODE_OF_BYTE[letters[i]]);
      const leaf = kmer ? tree.leafOf(kmer, 0) : -1;
      if (leaf < 0 || (mask === "min-ones" && isSeen[leaf] === 1)) continue;
      letters[i - k + 1] &= ~UNMARKED;
      if (mask === "min-ones") isSeen[leaf] = 1;
      else if (mask === "min-runs") leafAt[i - k + 1] = leaf;
    }
  };
  for (let from = 0; from < letters.length; from += STEP) {
    mark(from, Math.min(letters.length, from + STEP));
    yield;
  }
  if (mask !== "min-runs") return letters;

  // No run of any mask spans two runs of the fullest one, so the task is to keep few of those.
  const bounds = new IntList();
  for (const run of runsOf(letters)) for (const bound of run) bounds.push(bound);
  const isKept = coverWithFewest(leafAt, bounds.view(), tree.leaves.count);
  isKept.forEach((kept, run) => {
    for (let at = bounds.data[2 * run]; !kept && at < bounds.data[2 * run + 1]; at++) {
      letters[at] |= UNMARKED;
    }
  });
  return measureMask(letters).runs <= measureMask(superstring.letters).runs
    ? letters
    : superstring.letters;
}
