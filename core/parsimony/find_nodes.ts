import { findLeaves } from "./model/samples.ts";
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
  const data = dataOf(tree);
  if (data.kind === "matrix") return [...names.keys()].filter((node) => names[node] === "");
  const { expanded, unplaced } = data;
  const firstSamples = new Set(Array.from(expanded.values(), ([first]) => first));
  return [...names.keys()].filter((node) =>
    names[node] === "" && !firstSamples.has(names[node + 1]) && !(unplaced.length > 0 && node === 0)
  );
}
