// Simplification one position at a time, on tables whose coordinates are small whole numbers.
import { range, text } from "../support/properties.ts";

/** A table as plain objects, with text for its bytes. */
export function rowsOf(table) {
  const { columns } = table;
  const names = Object.keys(table.types);
  return range(table.length).map((row) =>
    Object.fromEntries(names.map((name) => {
      const offset = columns[`${name}Offset`];
      if (!offset) return [name, columns[name][row]];
      const items = columns[name].subarray(offset[row], offset[row + 1]);
      return [name, items instanceof Uint8Array ? text(items) : [...items]];
    }))
  );
}

/** Each child's edge at a position. */
export function treeAt(edges, x) {
  return new Map(edges.filter((e) => e.left <= x && x < e.right).map((e) => [e.child, e]));
}

export function lineage(tree, node) {
  const path = [node];
  while (tree.has(path.at(-1))) path.push(tree.get(path.at(-1)).parent);
  return path;
}

/**
 * Per position, each retained child's parent and the metadata of that parent's edge, in input IDs.
 */
export function simplifiedTrees(tables, options) {
  const edges = rowsOf(tables.edges);
  const nodes = rowsOf(tables.nodes);
  const { samples } = options;
  const sites = [...new Set(tables.sites.columns.position)].sort((a, b) => a - b);
  const all = range(tables.sequenceLength);
  const shown = (x) => options.reduceToSiteTopology ? sites.findLast((s) => s <= x) ?? sites[0] : x;
  const local = all.map((x) => {
    const tree = treeAt(edges, x);
    const alive = new Set(samples.flatMap((s) => lineage(tree, s)));
    const degree = (u) => [...alive].filter((v) => tree.get(v)?.parent === u).length;
    return { tree, alive, degree };
  });
  const coalesces = (u) => all.some((x) => local[shown(x)]?.degree(u) > 1);
  const trees = all.map((x) => {
    if (shown(x) === undefined) return new Map();
    const { tree, alive, degree } = local[shown(x)];
    const isKept = (u) =>
      samples.includes(u) || degree(u) > 1 || options.keepUnary ||
      (options.keepUnaryInIndividuals && nodes[u].individual >= 0) ||
      (options.keepUnaryIfCoalescent && coalesces(u)) || (options.keepInputRoots && !tree.has(u));
    return new Map(
      [...alive].filter(isKept).flatMap((child) => {
        const path = lineage(tree, child);
        const top = path.findIndex((u, i) => i > 0 && isKept(u));
        return top < 0 ? [] : [[child, [path[top], tree.get(path[top - 1]).metadata]]];
      }),
    );
  });
  return trees;
}

/** Per position that has a site, each sample's state. Of one node's mutations, the last counts. */
export function genotypes(tables, samples) {
  const edges = rowsOf(tables.edges);
  const sites = rowsOf(tables.sites);
  const mutations = rowsOf(tables.mutations);
  return new Map(sites.map(({ position, ancestralState }) => {
    const tree = treeAt(edges, position);
    const here = mutations.filter((m) => sites[m.site].position === position).sort((a, b) =>
      a.site - b.site
    );
    const stateOf = (sample) =>
      lineage(tree, sample).map((u) => here.findLast((m) => m.node === u)).find(Boolean)
        ?.derivedState;
    return [position, samples.map((sample) => stateOf(sample) ?? ancestralState)];
  }));
}

/** Per mutation, the nearest one above it at its site. */
export function mutationParents(tables) {
  const edges = rowsOf(tables.edges);
  const mutations = rowsOf(tables.mutations);
  return mutations.map(({ site, node }, row) => {
    const path = lineage(treeAt(edges, tables.sites.columns.position[site]), node);
    return path
      .map((u) =>
        mutations.findLastIndex((m, i) =>
          m.site === site && m.node === u && (u !== node || i < row)
        )
      )
      .find((i) => i >= 0) ?? -1;
  });
}

/** The moves that a sample's lineage makes at a position: all, or those below `top`. */
export function movesOf(tables, sample, x, top) {
  const path = lineage(treeAt(rowsOf(tables.edges), x), sample);
  const below = path.slice(0, top === undefined ? undefined : path.indexOf(top));
  return rowsOf(tables.migrations)
    .filter((m) => m.left <= x && x < m.right && below.includes(m.node))
    .map((m) => m.metadata).sort();
}
