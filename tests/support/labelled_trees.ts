// Random MATs with all that a MAT can hold.
import { encodeMat } from "../reference/mat.ts";
import { preorder } from "../reference/parsimony.ts";
import { newickOfShape, randomShape } from "./matrices.ts";
import { pick, range, shuffled } from "./properties.ts";

/**
 * A MAT with labels in two columns, condensed samples, masked mutations and a root away from the
 * reference. Its sites are few, so that many mutate again further down.
 */
export function randomMat(
  random,
  { leaves = 2 + random.below(14), sites = 2 + random.below(12) } = {},
) {
  const root = randomShape(random, range(leaves).map((i) => `s${i}`), 4);
  const condensed = {};
  const basesAbove = new Map([[root, Array(sites).fill("A")]]);
  const nodes = preorder(root);
  const mutations = nodes.map((node, i) => {
    if (node.name && random.next() < 0.2) {
      const samples = range(2 + random.below(3)).map((k) => `${node.name}.${k}`);
      node.name = `node_${i}_condensed_${samples.length}_leaves`;
      condensed[node.name] = samples;
    }
    const bases = [...basesAbove.get(node)];
    for (const child of node.children ?? []) basesAbove.set(child, bases);
    const changed = shuffled(random, range(sites)).slice(0, random.below(3)).sort((a, b) => a - b);
    const own = changed.map((site) => {
      const from = bases[site];
      bases[site] = pick(random, [..."ACGT"].filter((base) => base !== from));
      return { position: site + 1, ref: "A", from, to: bases[site] };
    });
    return random.next() < 0.1 ? [{ position: -1 }, ...own] : own;
  });
  const labels = nodes.map((_, i) =>
    ["X", "y"].map((stem) => random.next() < 0.25 ? stem + i : "")
  );
  return encodeMat({ newick: `${newickOfShape(root)};`, mutations, condensed, labels });
}
