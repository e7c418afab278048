import { reconstruct } from "../dense/columns/reconstruction.ts";
import { mutationCount } from "../model/state_tree.ts";
import type { TreeData } from "../model/tree.ts";
import { assignmentOf } from "../sparse/indexed_tree.ts";

/** Per node, the changes on its edge in one reconstruction. Undefined for a tree without data. */
export function edgeLengthsOf(data: TreeData): ((node: number) => number) | undefined {
  if (data.kind === "mutations") {
    const assignment = assignmentOf(data);
    return (node) => mutationCount(assignment, node);
  }
  if (!data.characters) return undefined;
  const { edgeLengths } = reconstruct(data.characters, data);
  return (node) => edgeLengths[node];
}
