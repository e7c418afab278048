import { CODE_OF_BYTE } from "../formats/bases.ts";
import { IntList } from "../runtime/collections/int_list.ts";
import { runPaced } from "../runtime/threads/worker_pool.ts";
import { KmerSet } from "./count/kmer_set.ts";
import { KmerWindow } from "./count/kmers.ts";
import type { AhoCorasickTree } from "./graph/aho_corasick.ts";
import { coverWithFewest } from "./mask/set_cover.ts";
import { checkMask, type KmerOptions, type Mask, resolveOptions } from "./options.ts";
import { UNMARKED } from "./search/spell_superstring.ts";
import { type MaskedSuperstring, measure, runsOf, sequencesOf } from "./superstring.ts";

const STEP = 1 << 16;

/** Options of the functions that take a superstring, which has its own k and strands. */
export type MaskOptions = Pick<KmerOptions, "maxMemory" | "threads" | "signal">;

/**
 * The same string and set, under another mask. `max-ones` and `min-ones` are exact. `min-runs` is a
 * set cover problem: it is solved exactly unless repeats tie many runs together, and never adds
 * runs.
 *
 * @example
 * ```ts
 * import { optimizeMask } from "@coppice/coppice/superstring";
 *
 * const letters = new TextEncoder().encode("ACgacgt");
 * const masked = await optimizeMask({ letters, k: 3, bothStrands: false }, "max-ones");
 * console.log(new TextDecoder().decode(masked.letters)); // ACgAcgt
 * ```
 */
export async function optimizeMask(
  superstring: MaskedSuperstring,
  mask: Mask,
  options: MaskOptions = {},
): Promise<MaskedSuperstring> {
  checkMask(mask);
  const { k, bothStrands } = superstring;
  using set = new KmerSet(resolveOptions({ ...options, k, bothStrands, minCount: 1 }));
  const tree = set.treeOf(await set.take(sequencesOf(superstring)));
  return {
    k,
    bothStrands,
    letters: await runPaced(remask(superstring, mask, tree), options.signal),
  };
}

/** `tree` must have the lesser strand of each of the set's k-mers. */
export function* remask(
  superstring: MaskedSuperstring,
  mask: Mask,
  tree: AhoCorasickTree,
): Generator<void, Uint8Array> {
  const letters = superstring.letters.map((letter) => letter | UNMARKED),
    { k, bothStrands } = superstring;
  const window = new KmerWindow(k, bothStrands),
    isSeen = new Uint8Array(mask === "min-ones" ? tree.leaves.count : 0);
  const leafAt = new Int32Array(mask === "min-runs" ? letters.length : 0);
  const mark = (from: number, to: number): void => {
    for (let i = from; i < to; i++) {
      const kmer = window.push(CODE_OF_BYTE[letters[i]]), leaf = kmer ? tree.leafOf(kmer, 0) : -1;
      if (leaf < 0 || (mask === "min-ones" && isSeen[leaf] === 1)) continue;
      letters[i - k + 1] &= ~UNMARKED;
      if (mask === "min-ones") isSeen[leaf] = 1;
      else if (mask === "min-runs") leafAt[i - k + 1] = leaf;
    }
  };
  for (let from = 0; from < letters.length; from += STEP) {
    yield mark(from, Math.min(letters.length, from + STEP));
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
  return measure(letters).runs <= measure(superstring.letters).runs ? letters : superstring.letters;
}
