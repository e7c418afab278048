/** A node's clade, in each annotation column, is the nearest label at it or above it. */
import { condensedLeaves } from "../../formats/mat/mat.ts";
import { hasLabel } from "./annotations.ts";
import { dataOf, type MutationData, mutationsOf, type Tree } from "./tree.ts";

export function hasCladeLabels(tree: Tree): boolean {
  const data = dataOf(tree);
  return data.kind === "mutations" && [...data.annotations.values()].flat().some(hasLabel);
}

/** Per node, a label for each column; "" where there is none. Nodes of one clade share a list. */
export function cladesOfNodes(
  { parent, annotations, labelColumns }: MutationData,
): (readonly string[])[] {
  const none = Array<string>(labelColumns).fill("");
  const clades = Array<readonly string[]>(parent.length);
  const annotated = [...annotations.keys(), parent.length].sort((a, b) => b - a);
  for (let node = 0; node < parent.length; node++) {
    clades[node] = node === 0 ? none : clades[parent[node]];
    if (node !== annotated.at(-1)) continue;
    for (const { labels } of annotations.get(annotated.pop()!)!) {
      clades[node] = clades[node].map((label, column) => labels[column] || label);
    }
  }
  return clades;
}

/** How many of the samples that had a place in a tree have another clade in one made from it. */
export function countCladeChanges(beforeTree: Tree, afterTree: Tree): number {
  if (!hasCladeLabels(beforeTree)) return 0;
  const [before, after] = [mutationsOf(beforeTree), mutationsOf(afterTree)];
  const [oldClades, newClades] = [cladesOfNodes(before), cladesOfNodes(after)];
  const oldNodeOf = new Int32Array(after.names.rowCount).fill(-1);
  for (let node = 0; node < (before.unplaced[0] ?? before.parent.length); node++) {
    if (!before.names.isEmptyAt(node)) oldNodeOf[before.names.rows[node]] = node;
  }

  const condensed = condensedLeaves(after);
  let changes = 0;
  for (let node = 0; node < after.parent.length; node++) {
    const old = after.names.isEmptyAt(node) ? -1 : oldNodeOf[after.names.rows[node]];
    if (old < 0 || oldClades[old].every((label, i) => label === newClades[node][i])) continue;
    changes += condensed.get(node)?.length ?? 1;
  }
  return changes;
}
