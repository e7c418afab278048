import { checkOption, oneOf } from "../runtime/options.ts";
import type { TaskOptions } from "../runtime/task.ts";
import { remask } from "./mask/remask.ts";
import { type KmerOptions, type Mask, MASKS, resolveOptions } from "./options.ts";
import type { MaskedSuperstring } from "./superstring.ts";

/** Options of the functions that take a superstring, which has its own k and strands. */
export type MaskOptions = Pick<
  KmerOptions,
  "maxMemory" | "tempFolder" | "threads" | keyof TaskOptions
>;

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
  const [letters] = await remask(
    superstring.letters,
    [mask],
    resolveOptions({ ...options, k, bothStrands }),
  );
  return { k, bothStrands, letters };
}
