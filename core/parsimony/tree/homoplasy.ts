import { countBits } from "../dense/columns.ts";
import { ownSet, parentSet, siteOf } from "./changes.ts";
import { dataOf, type Tree } from "./tree.ts";

/**
 * Per site of an optimised tree, the bases that occur in it, less one. A site needs at least that
 * many mutations, and any more are homoplasy.
 */
export function newBasesPerSite(tree: Tree): Uint8Array {
  const { reference, changes } = dataOf(tree).assignment!;
  const seen = reference.slice();
  for (const change of changes) seen[siteOf(change)] |= ownSet(change) | parentSet(change);
  return seen.map((bases) => countBits(bases) - 1);
}
