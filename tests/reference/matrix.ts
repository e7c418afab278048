// A slow, obvious model of character matrices. A character is { states, weight, isOrdered, cells },
// where `cells` has a list of state numbers by taxon name. A node is { children } or { name }.
import { range } from "../support/properties.ts";

/** Sankoff's recursion for one character. */
export function stepsOf(root, { states, isOrdered, cells }) {
  const all = range(states);
  const step = (from, to) => isOrdered ? Math.abs(from - to) : +(from !== to);
  const costs = (node) => {
    if (!node.children) return all.map((state) => cells[node.name].includes(state) ? 0 : Infinity);
    const below = node.children.map(costs);
    const cheapest = (from, child) => Math.min(...all.map((to) => step(from, to) + child[to]));
    return all.map((state) => below.reduce((sum, child) => sum + cheapest(state, child), 0));
  };
  return Math.min(...costs(root));
}

export const lengthOf = (root, characters) =>
  characters.reduce((sum, character) => sum + character.weight * stepsOf(root, character), 0);

export const namesBelow = (node) => node.children?.flatMap(namesBelow) ?? [node.name];

const nodesOf = (node) => [node, ...(node.children ?? []).flatMap(nodesOf)];

/** Every unrooted binary tree of some taxa. */
export function allTrees([first, ...others]) {
  const withLeaf = (node, leaf) => [
    { children: [node, leaf] },
    ...(node.children ?? []).flatMap((child, i) =>
      withLeaf(child, leaf).map((grown) => ({ children: node.children.with(i, grown) }))
    ),
  ];
  const [second, ...rest] = others.map((name) => ({ name }));
  return rest.reduce((trees, leaf) => trees.flatMap((tree) => withLeaf(tree, leaf)), [second])
    .map((tree) => ({ children: [{ name: first }, tree] }));
}

/** The clades of two or more taxa, or without a root the splits, each as its sorted names. */
export function cladesOf(root, isRooted = false) {
  const all = namesBelow(root).sort();
  const clades = nodesOf(root).map(namesBelow).map((names) => {
    const isFlipped = !isRooted && names.includes(all[0]);
    return all.filter((name) => names.includes(name) !== isFlipped);
  });
  const maxSize = all.length - (isRooted ? 1 : 2);
  const informative = clades.filter(({ length }) => length >= 2 && length <= maxSize);
  return [...new Set(informative.map((names) => names.join()))].sort();
}

/** By clade, the share of some trees that have it. */
export function frequencies(roots, isRooted = false) {
  const counts = Map.groupBy(roots.flatMap((root) => cladesOf(root, isRooted)), (clade) => clade);
  return new Map(Array.from(counts, ([clade, { length }]) => [clade, length / roots.length]));
}

/** Each tree that has one inner edge fewer. */
export function contractions(node) {
  return (node.children ?? []).flatMap((child, i) => [
    ...child.children ? [{ children: node.children.toSpliced(i, 1, ...child.children) }] : [],
    ...contractions(child).map((less) => ({ children: node.children.with(i, less) })),
  ]);
}
