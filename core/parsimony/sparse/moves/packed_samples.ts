import { sharedInts } from "../../../runtime/collections/arena.ts";
import type { Sample } from "../../model/state_tree.ts";

/** Samples in shared memory, which any number of threads can read without a copy. */
export interface PackedSamples {
  /** Two per sample, and one more: where its changes start in `values`, and its ranges of N. */
  readonly starts: Int32Array;
  readonly values: Int32Array;
}

export function packSamples(samples: readonly Sample[]): PackedSamples {
  const lists = samples.flatMap(({ changes, missing }) => [changes, missing]);
  const starts = sharedInts(lists.length + 1);
  lists.forEach((list, i) => starts[i + 1] = starts[i] + list.length);
  const values = sharedInts(starts[lists.length]);
  lists.forEach((list, i) => values.set(list, starts[i]));
  return { starts, values };
}

export function sampleAt({ starts, values }: PackedSamples, sample: number): Sample {
  return {
    changes: values.subarray(starts[2 * sample], starts[2 * sample + 1]),
    missing: values.subarray(starts[2 * sample + 1], starts[2 * sample + 2]),
  };
}
