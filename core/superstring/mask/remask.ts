import { IntList } from "../../runtime/collections/int_list.ts";
import { formatCount, InputError } from "../../runtime/errors.ts";
import { MemoryBudget } from "../count/memory.ts";
import { Partitions } from "../count/partitions.ts";
import type { KmerSettings, Mask } from "../options.ts";
import { measureMask, runsOf, UNMARKED } from "../superstring.ts";
import { coverWithFewest } from "./set_cover.ts";

/**
 * Besides the letters themselves: a shared copy, the first occurrences, the result, and the
 * partitions at hand.
 */
export const REMASK_BYTES_PER_LETTER = 7;
/** The set cover has an owner for each position. */
const COVER_BYTES_PER_LETTER = 4;
const MAX_LETTERS = { "max-ones": 2 ** 32 - 2, "min-ones": 2 ** 32 - 2, "min-runs": 2 ** 31 - 1 };

/** The same string under each of some masks. `held` is the caller's memory, besides the letters. */
export async function remask(
  letters: Uint8Array,
  masks: readonly Mask[],
  settings: KmerSettings,
  held: number = 0,
): Promise<Uint8Array[]> {
  const tooLong = masks.find((mask) => letters.length > MAX_LETTERS[mask]);
  if (tooLong) {
    throw new InputError(
      `a superstring of over ${
        formatCount(MAX_LETTERS[tooLong])
      } letters cannot get a ${tooLong} mask.`,
    );
  }
  const bytesPerLetter = 6 + masks.length +
    (masks.includes("min-runs") ? COVER_BYTES_PER_LETTER : 0);
  const budget = new MemoryBudget(settings, held + bytesPerLetter * letters.length);
  using partitions = new Partitions(settings, budget, "positions");
  await partitions.addAll([letters]);
  const partitionBytes = await partitions.finish();
  // A caller that holds a graph has had the memory for this checked already.
  if (held === 0) {
    budget.require(partitionBytes, `there are ${formatCount(letters.length)} letters, which`);
  }

  const first = new Uint32Array(
    new SharedArrayBuffer(Uint32Array.BYTES_PER_ELEMENT * letters.length),
  );
  const shared = new Uint8Array(new SharedArrayBuffer(letters.length));
  shared.set(letters);
  await Array.fromAsync(
    partitions.run({ goal: "occurrences", occurrences: { letters: shared, first } }),
  );
  return masks.map((mask) =>
    mask === "min-runs" ? withFewRuns(letters, first) : marked(letters, first, mask)
  );
}

/** Marks every occurrence of the set's k-mers, or the first of each. */
function marked(
  letters: Uint8Array,
  first: Uint32Array,
  mask: "max-ones" | "min-ones",
): Uint8Array {
  const result = new Uint8Array(letters.length);
  const marksAll = mask === "max-ones";
  for (let i = 0; i < letters.length; i++) {
    const isMarked = marksAll ? first[i] !== 0 : first[i] === i + 1;
    result[i] = isMarked ? letters[i] & ~UNMARKED : letters[i] | UNMARKED;
  }
  return result;
}

/** No run of any mask spans two runs of the fullest one, so the task is to keep few of those. */
function withFewRuns(given: Uint8Array, first: Uint32Array): Uint8Array {
  const letters = marked(given, first, "max-ones");
  const bounds = new IntList();
  for (const run of runsOf(letters)) for (const bound of run) bounds.push(bound);
  const isKept = coverWithFewest(new Int32Array(first.buffer), bounds.view(), letters.length + 1);
  isKept.forEach((kept, run) => {
    for (let at = bounds.data[2 * run]; !kept && at < bounds.data[2 * run + 1]; at++) {
      letters[at] |= UNMARKED;
    }
  });
  return measureMask(letters).runs <= measureMask(given).runs ? letters : given;
}
