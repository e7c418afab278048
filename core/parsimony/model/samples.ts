import { condensedLookup } from "../../formats/mat/mat.ts";
import type { Tree } from "./tree.ts";

export function countSamples({ names, condensed }: Pick<Tree, "names" | "condensed">): number {
  let count = -condensed.size;
  for (const name of names) if (name !== "") count++;
  for (const samples of condensed.values()) count += samples.length;
  return count;
}

/** Per node, the samples at it or below it, with condensed ones counted singly. */
export function samplesBelow(
  { names, condensed }: Pick<Tree, "names" | "condensed">,
  parent: Int32Array,
): Int32Array {
  const samplesOf = condensedLookup(condensed);
  const samples = new Int32Array(names.length);
  for (let node = 0; node < names.length; node++) {
    if (names[node] !== "") samples[node] = samplesOf(names[node])?.length ?? 1;
  }
  for (let node = parent.length - 1; node > 0; node--) samples[parent[node]] += samples[node];
  return samples;
}
