// A slow, obvious model of parsimony. A node is { children } or { name, sets }, and a problem is
// { root, reference }, where the reference has a set per site, or is undefined.

const BASES = [1, 2, 4, 8];

export const preorder = (node) => [node, ...(node.children ?? []).flatMap(preorder)];
export const leavesOf = (node) => preorder(node).filter((n) => !n.children);

/** Sankoff's recursion at one site, where `step(from, to)` is the cost of an edge. */
function sankoff(root, site, above, step) {
  const costs = (node) => {
    if (!node.children) return BASES.map((base) => node.sets[site] & base ? 0 : Infinity);
    const below = node.children.map(costs);
    return BASES.map((base) => below.reduce((sum, child) => sum + cheapest(base, child), 0));
  };
  const cheapest = (from, child) => Math.min(...BASES.map((to, i) => step(from, to) + child[i]));
  const top = costs(root);
  return Math.min(...BASES.filter((base) => base & above).map((base) => cheapest(base, top)));
}

export function siteScores({ root, reference }) {
  return leavesOf(root)[0].sets.map((_, site) =>
    sankoff(root, site, reference?.[site] ?? 15, (from, to) => +(from !== to))
  );
}

export const scoreOf = (problem) => siteScores(problem).reduce((a, b) => a + b, 0);

/** The fewest mutations to the reference's base in any most parsimonious assignment. */
export function fewestReversions({ root, reference }) {
  const step = (site) => (from, to) => from === to ? 0 : 1000 + +(to === reference[site]);
  return reference.reduce((sum, ref, site) => sum + sankoff(root, site, ref, step(site)) % 1000, 0);
}

/** The tree with some siblings moved to a node, or to the edge above it. */
export function applyMove(root, sources, destination, attach = "edge") {
  const moved = sources.length === 1 ? sources[0] : { children: sources };
  const rebuild = (node) => {
    const children = node.children?.filter((c) => !sources.includes(c)).map(rebuild);
    const copy = children ? { children } : node;
    if (node !== destination) return copy;
    return { children: attach === "node" ? [...children, moved] : [copy, moved] };
  };
  return rebuild(root);
}

/** The tree with the subtree of `top` hung from the edge above its descendant `destination`. */
export function applyReroot(root, top, destination) {
  const parentOf = (node) => preorder(top).find((n) => n.children?.includes(node));
  const seenFrom = (child) => {
    const node = parentOf(child);
    const others = node.children.filter((c) => c !== child);
    return { children: node === top ? others : [...others, seenFrom(node)] };
  };
  const rebuild = (node) =>
    node === top
      ? { children: [destination, seenFrom(destination)] }
      : node.children
      ? { children: node.children.map(rebuild) }
      : node;
  return rebuild(root);
}

/** The nodes that are not in any of the subtrees of `sources`. */
export function destinationsFor(root, sources) {
  const inside = sources.flatMap(preorder);
  return preorder(root).filter((node) => !inside.includes(node));
}

/** The edges from `anchor` to the far end of the edge above `destination`. */
export function distance(root, anchor, destination) {
  const lineage = (node) => preorder(root).filter((n) => preorder(n).includes(node));
  const a = lineage(anchor);
  const b = lineage(destination);
  const between = a.length + b.length - 2 * a.filter((node) => b.includes(node)).length;
  return a.includes(destination) ? between + 1 : between;
}

/** Each subset of a node's children that has two or more of them, but not all. */
export function groupsUnder({ children = [] }) {
  return Array.from(
    { length: 2 ** children.length },
    (_, mask) => children.filter((_, i) => mask & (1 << i)),
  )
    .filter((group) => group.length >= 2 && group.length < children.length);
}

/** Every tree that is one move away: of a subtree, of a group of siblings, or to another root. */
export function* neighbours(root, { groups = true } = {}) {
  for (const node of preorder(root)) {
    const singles = (node.children ?? []).map((child) => [child]);
    for (const sources of [...singles, ...groups ? groupsUnder(node) : []]) {
      for (const to of destinationsFor(root, sources)) yield applyMove(root, sources, to);
    }
    for (const below of preorder(node).slice(1)) yield applyReroot(root, node, below);
  }
}
