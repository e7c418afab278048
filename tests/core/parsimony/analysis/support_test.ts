import assert from "node:assert/strict";
import { SupportCounter } from "../../../../core/parsimony/analysis/support/support_counter.ts";
import { taxonTreeOf } from "../../../../core/parsimony/model/shapes.ts";
import { namesBelow } from "../../../reference/matrix.ts";
import { preorder } from "../../../reference/parsimony.ts";
import { randomShape } from "../../../support/matrices.ts";
import { checkSeeds, range } from "../../../support/properties.ts";

function namedShapeOf(root) {
  const nodes = preorder(root);
  const parentOf = (node) => nodes.findIndex(({ children }) => children?.includes(node));
  return { parent: Int32Array.from(nodes, parentOf), names: nodes.map(({ name = "" }) => name) };
}

Deno.test("a replicate counts once for each split that it has, wherever its root is", () =>
  checkSeeds(200, (random) => {
    const taxa = range(4 + random.below(3)).map((i) => `t${i}`);
    const [tree, ...replicates] = range(9).map(() => randomShape(random, taxa, 3));
    const shape = namedShapeOf(tree);
    const counter = new SupportCounter(taxa, [shape]);
    for (const replicate of replicates) counter.add(taxonTreeOf(taxa, namedShapeOf(replicate)));

    const sidesOf = (node) => {
      const below = namesBelow(node);
      return [below.toSorted(), taxa.filter((name) => !below.includes(name))];
    };
    const expected = preorder(tree).map((node) => {
      const sides = sidesOf(node);
      if (sides.some((side) => side.length < 2)) return NaN;
      const hasSplit = (other) => sidesOf(other).some((side) => `${side}` === `${sides[0]}`);
      return 100 * replicates.filter((root) => preorder(root).some(hasSplit)).length / 8;
    });
    assert.deepEqual([...counter.percentages(shape)], expected);
  }));
