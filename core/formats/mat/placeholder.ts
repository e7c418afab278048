import { InputError } from "../../runtime/errors.ts";
import { MatBuilder } from "./builder.ts";
import type { Mat } from "./mat.ts";

/**
 * Removes the samples without a name, and counts them. `usher` leaves one in every tree that it
 * grows from the start tree `()`, as a leaf or in a condensed node.
 */
export function dropPlaceholders(mat: Mat, file: string): { mat: Mat; dropped: number } {
  const { parent } = mat;
  if (!hasPlaceholder(mat)) return { mat, dropped: 0 };

  const names = mat.names.strings;
  const condensed = new Map(mat.condensed);
  let dropped = 0;
  for (const [name, samples] of mat.condensed) {
    if (!samples.includes("")) continue;
    const named = samples.filter((sample) => sample !== "");
    dropped += samples.length - named.length;
    if (named.length > 0) condensed.set(name, named);
    else condensed.delete(name);
  }

  const hasSample = new Uint8Array(parent.length);
  for (let node = parent.length - 1; node >= 0; node--) {
    const name = names[node];
    if (name !== "") {
      if (condensed.has(name) || !mat.condensed.has(name)) hasSample[node] = 1;
    } else if (parent[node + 1] !== node) {
      dropped++;
    }
    if (node > 0) hasSample[parent[node]] |= hasSample[node];
  }

  if (!hasSample[0]) throw new InputError(`${file}: the tree has no sample with a name.`);

  const builder = new MatBuilder(mat);
  const copyOf = new Int32Array(parent.length);
  for (let node = 0; node < parent.length; node++) {
    if (hasSample[node]) {
      copyOf[node] = builder.copyNode(node, copyOf[parent[node]] ?? -1, names[node]);
    }
  }
  return { mat: builder.finish(condensed), dropped };
}

function hasPlaceholder({ parent, names, condensed }: Mat): boolean {
  const last = parent.length - 1;
  for (let node = 0; node <= last; node++) {
    if (names.isEmptyAt(node) && (node === last || parent[node + 1] !== node)) return true;
  }
  return condensed.values().some((samples) => samples.includes(""));
}
