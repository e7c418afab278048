/** A node's clade, in each annotation column, is the nearest label at it or above it. */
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
  const clades: (readonly string[])[] = [];
  parent.forEach((above, node) => {
    let own = clades[above] ?? none;
    for (const { labels } of annotations.get(node) ?? []) {
      own = own.map((label, column) => labels[column] || label);
    }
    clades.push(own);
  });
  return clades;
}

/** How many of the samples that had a place in `before` have another clade in `after`. */
export function countCladeChanges(before: Tree, after: Tree): number {
  if (!hasCladeLabels(before)) return 0;
  const oldClades = cladesOfNodes(mutationsOf(before));
  const newClades = cladesOfNodes(mutationsOf(after));
  const placed = before.names.slice(0, mutationsOf(before).unplaced[0]);
  const oldNodeOf = new Map(placed.map((name, node) => [name, node]));

  let changes = 0;
  after.names.forEach((name, node) => {
    const old = name === "" ? undefined : oldNodeOf.get(name);
    if (
      old === undefined ||
      oldClades[old].every((label, column) => label === newClades[node][column])
    ) return;
    changes += after.condensed.get(name)?.length ?? 1;
  });
  return changes;
}
