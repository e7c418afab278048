import type { NamedShape } from "../model/shapes.ts";
import { dataOf, makeTree, plainMatrixData, type Tree } from "../model/tree.ts";
import { type ClimbSettings, HillClimb } from "../sparse/climb/hill_climb.ts";

/** A tree of either kind in another shape. `settings` say how its mutations are to be chosen. */
export function treeInShape(tree: Tree, shape: NamedShape, settings: ClimbSettings): Tree {
  const data = dataOf(tree);
  if (data.kind === "matrix") return makeTree(plainMatrixData(shape, data.characters));
  const climb = new HillClimb(data, settings);
  if (data.unplaced.length === 0) climb.fixRoot();
  climb.adopt(shape);
  return makeTree(climb.current());
}
