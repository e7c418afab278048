import { condensedLeaves } from "../../formats/mat/mat.ts";
import { withUnderscores } from "../../formats/matrix/matrix.ts";
import type { TextColumn } from "../../formats/text_column.ts";
import { InputError, quoteSome } from "../../runtime/errors.ts";
import { type CondensedShape, countLeaves } from "./shapes.ts";

type PackedShape = Omit<CondensedShape, "names"> & { readonly names: TextColumn };

export function countSamples(shape: PackedShape): number {
  let count = countLeaves(shape) - shape.condensed.size;
  for (const samples of shape.condensed.values()) count += samples.length;
  return count;
}

/** Per node, the samples at it or below it, with condensed ones counted singly. */
export function samplesBelow(shape: PackedShape): Int32Array {
  const { parent, names } = shape;
  const samples = new Int32Array(names.length);
  for (let node = 0; node < names.length; node++) samples[node] = names.isEmptyAt(node) ? 0 : 1;
  for (const [leaf, { length }] of condensedLeaves(shape)) samples[leaf] = length;
  for (let node = parent.length - 1; node > 0; node--) samples[parent[node]] += samples[node];
  return samples;
}

/** The leaves of some names; a condensed sample's is the one that stands for it. */
export function findLeaves(tree: CondensedShape, names: readonly string[], role: string): number[] {
  const leafOf = new Map(names.map((name) => [name, -1]));
  tree.names.forEach((leaf, node) => {
    for (const name of [leaf, ...tree.condensed.get(leaf) ?? []]) {
      if (name !== "" && leafOf.has(name)) leafOf.set(name, node);
    }
  });
  for (const [name, leaf] of leafOf) {
    if (leaf >= 0 || name === "") continue;
    const respelled = tree.names.findIndex((other) =>
      withUnderscores(other) === withUnderscores(name)
    );
    leafOf.set(name, respelled);
  }
  const unknown = names.filter((name) => leafOf.get(name)! < 0);
  if (unknown.length === 0) return names.map((name) => leafOf.get(name)!);
  throw new InputError(`${role} names ${quoteSome(unknown)}, which the tree does not have.`);
}
