/** Shapes whose leaves are named, and those whose leaves are numbered. */

/** A tree's nodes in preorder and its leaves' names, without any data. */
export interface NamedShape {
  readonly parent: Int32Array;
  /** "" for an inner node. */
  readonly names: readonly string[];
}

/**
 * A rooted tree in preorder, and per node its taxon, or -1 for an inner node. Taxon 0 lies above
 * the root, unless it is one of the leaves.
 */
export interface TaxonTree {
  readonly parent: Int32Array;
  readonly taxon: Int32Array;
}

/** A shape in which a leaf may stand for several identical samples. */
export interface CondensedShape extends NamedShape {
  readonly condensed: ReadonlyMap<string, readonly string[]>;
}

export function countLeaves({ parent }: Pick<NamedShape, "parent">): number {
  let count = 1;
  for (let node = 1; node < parent.length; node++) if (parent[node] !== node - 1) count++;
  return count;
}

export function leafNames({ names }: Pick<NamedShape, "names">): string[] {
  return names.filter(Boolean);
}

export function haveSameLeaves(a: NamedShape, b: NamedShape): boolean {
  return new Set(a.names).symmetricDifference(new Set(b.names)).size === 0;
}

/** `taxa` has the name of each number. */
export function taxonTreeOf(taxa: readonly string[], { parent, names }: NamedShape): TaxonTree {
  const taxonOf = new Map(taxa.map((name, taxon) => [name, taxon]));
  return { parent, taxon: Int32Array.from(names, (name) => name === "" ? -1 : taxonOf.get(name)!) };
}

export function namedShapeOf(taxa: readonly string[], { parent, taxon }: TaxonTree): NamedShape {
  return { parent, names: Array.from(taxon, (own) => own < 0 ? "" : taxa[own]) };
}

/** A condensed leaf's samples take its place, as siblings. */
export function withCondensedSamples({ parent, names, condensed }: CondensedShape): NamedShape {
  if (condensed.size === 0) return { parent, names };
  const moved = new Int32Array(parent.length);
  const nodes: { above: number; name: string }[] = [];
  names.forEach((name, node) => {
    moved[node] = nodes.length;
    const above = node === 0 ? -1 : moved[parent[node]];
    for (const sample of condensed.get(name) ?? [name]) nodes.push({ above, name: sample });
  });
  return {
    parent: Int32Array.from(nodes, ({ above }) => above),
    names: nodes.map(({ name }) => name),
  };
}
