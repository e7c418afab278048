import { withUnderscores } from "../formats/matrix/matrix.ts";
import { InputError, quoteSome } from "../runtime/errors.ts";
import { isMatrixTree } from "./matrix/matrix_tree.ts";
import { dataOf, type Tree } from "./model/tree.ts";

/**
 * The nodes of some names: samples, and `node_1` and so on for inner nodes, as UShER numbers them.
 * A condensed sample's node is the leaf that stands for it. `role` names the list in an error.
 *
 * @example
 * ```ts
 * import { findNodes, optimize, readTree } from "@coppice/coppice";
 *
 * const tree = await readTree({ newick: "examples/outbreak.nwk", vcf: "examples/outbreak.vcf" });
 * await optimize(tree, { frozen: findNodes(tree, ["sample_4", "node_3"]) });
 * ```
 */
export function findNodes(
  tree: Tree,
  names: readonly string[],
  role: string = "the list",
): number[] {
  const innerNodes = innerNodesAsRead(tree);
  const leafNames = new Set(tree.names);
  const innerNode = (name: string): number | undefined => {
    const number = /^node_(\d+)$/.exec(name)?.[1];
    return number === undefined || leafNames.has(name) ? undefined : innerNodes[Number(number) - 1];
  };
  const leaves = findLeaves(tree, names.filter((name) => innerNode(name) === undefined), role)
    .values();
  return names.map((name) => innerNode(name) ?? leaves.next().value!);
}

/** Reading adds inner nodes for expanded groups and for unplaced samples. UShER counts neither. */
function innerNodesAsRead(tree: Tree): number[] {
  const { names } = tree;
  if (isMatrixTree(tree)) return [...names.keys()].filter((node) => names[node] === "");
  const { expanded, unplaced } = dataOf(tree);
  const firstSamples = new Set(Array.from(expanded.values(), ([first]) => first));
  return [...names.keys()].filter((node) =>
    names[node] === "" && !firstSamples.has(names[node + 1]) && !(unplaced && node === 0)
  );
}

/** The leaves of some names; a condensed sample's is the one that stands for it. */
export function findLeaves(tree: Tree, names: readonly string[], role: string): number[] {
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
