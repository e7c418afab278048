import { checkOption, oneOf } from "../runtime/options.ts";
import type { TaskOptions } from "../runtime/task.ts";
import { runPaced } from "../runtime/threads/pacer.ts";
import { KmerSet } from "./count/kmer_set.ts";
import { remask } from "./mask/remask.ts";
import { type KmerOptions, type Mask, MASKS, resolveOptions } from "./options.ts";
import { type MaskedSuperstring, sequencesOf } from "./superstring.ts";

/** Options of the functions that take a superstring, which has its own k and strands. */
export type MaskOptions = Pick<KmerOptions, "maxMemory" | "threads" | keyof TaskOptions>;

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
  checkOption("mask", mask, oneOf(MASKS));
  const { k, bothStrands } = superstring;
  using set = new KmerSet(resolveOptions({ ...options, k, bothStrands, minCount: 1 }));
  const tree = set.treeOf(await set.take(sequencesOf(superstring)));
  return {
    k,
    bothStrands,
    letters: await runPaced(remask(superstring, mask, tree), options.signal),
  };
}
