import { findLeaves } from "../../core/parsimony/climb/outgroup.ts";
import { dataOf } from "../../core/parsimony/tree/tree.ts";
import { withInput } from "../../core/runtime/io/input.ts";
import { decodeText, forEachLine } from "../../core/runtime/io/lines.ts";
import type { Tree } from "../../optimize.ts";

/** The names in a list with commas, unless the whole text is a leaf's name. */
export function splitNames(text: string, tree: Tree): string[] {
  return tree.names.includes(text) ? [text] : text.split(",").map((name) => name.trim());
}

/** The nodes that a file names: samples, and `node_1` and so on for inner nodes, as in UShER. */
export async function readFrozenNodes(path: string, tree: Tree): Promise<number[]> {
  const names: string[] = [];
  await withInput(path, path, (input) =>
    forEachLine(input, (bytes, from, to, line) => {
      const name = decodeText(bytes.subarray(from, to), `${path} line ${line}`).trim();
      if (!name.startsWith("#")) names.push(name);
    }));
  const inner = innerNodesAsRead(tree), leaves = new Set(tree.names);
  const innerNode = (name: string): number | undefined =>
    leaves.has(name) ? undefined : inner[Number(/^node_(\d+)$/.exec(name)?.[1]) - 1];
  return [
    ...names.flatMap((name) => innerNode(name) ?? []),
    ...findLeaves(tree, names.filter((name) => innerNode(name) === undefined), path),
  ];
}

/** Reading adds inner nodes for expanded groups and for parked samples. UShER counts neither. */
function innerNodesAsRead(tree: Tree): number[] {
  const { expanded, unplaced } = dataOf(tree), { names } = tree;
  const firstSamples = new Set(Array.from(expanded.values(), ([first]) => first));
  return [...names.keys()].filter((node) =>
    names[node] === "" && !firstSamples.has(names[node + 1]) && !(unplaced && node === 0)
  );
}
