import { ANY_BASE } from "../../../formats/bases.ts";
import { IntList } from "../../../runtime/collections/int_list.ts";
import { makeChange } from "../../model/changes.ts";
import { type Characters, hasReference } from "../../model/characters.ts";
import { type NamedShape, taxonTreeOf } from "../../model/shapes.ts";
import { childrenOf, type StateTree, subtreeEnds } from "../../model/state_tree.ts";
import { majorOf } from "./hartigan.ts";

/** A flag beside a set of bases, for a node whose leaves are all N at the site. */
const MISSING = 16;

/**
 * DNA that is held as a matrix, on a tree of its taxa, with each inner node at its major sets. It
 * works on a whole row of sites per node, which for dense data is quicker than any lists.
 */
export function statesOfShape(characters: Characters, shape: NamedShape): StateTree {
  const { taxa, cells } = characters;
  const { parent, taxon } = taxonTreeOf(taxa, shape);
  const end = subtreeEnds(parent);
  const sites = characters.positions.length;
  const rows = new Uint8Array(parent.length * sites);
  const rowOf = (node: number): Uint8Array => rows.subarray(node * sites, (node + 1) * sites);
  for (let node = parent.length - 1; node >= 0; node--) {
    const children = childrenOf(end, node).map(rowOf);
    if (children.length === 0) copyTaxon(cells, taxon[node], taxa.length, rowOf(node));
    else if (children.length === 2) joinTwo(children[0], children[1], rowOf(node));
    else joinMany(children, rowOf(node));
  }

  const reference = new Uint8Array(sites).fill(ANY_BASE);
  if (hasReference(characters)) {
    reference.forEach((_, site) => reference[site] = cells[site * taxa.length]);
  }
  const changeStart = new Int32Array(parent.length + 1);
  const missingStart = new Int32Array(parent.length + 1);
  const changes = new IntList();
  const missing = new IntList();
  for (let node = 0; node < parent.length; node++) {
    listDifferences(rowOf(node), node === 0 ? reference : rowOf(parent[node]), changes, missing);
    changeStart[node + 1] = changes.length;
    missingStart[node + 1] = missing.length;
  }
  const pools = { changes: changes.view(), missing: missing.view() };
  return { parent, end, reference, changeStart, missingStart, ...pools };
}

function copyTaxon(cells: Characters["cells"], taxon: number, taxa: number, row: Uint8Array): void {
  for (let site = 0; site < row.length; site++) {
    const set = cells[site * taxa + taxon];
    row[site] = set === ANY_BASE ? ANY_BASE | MISSING : set;
  }
}

/** Fitch's rule. Only two missing children share the flag, and then they share all bases too. */
function joinTwo(a: Uint8Array, b: Uint8Array, row: Uint8Array): void {
  for (let site = 0; site < row.length; site++) {
    row[site] = (a[site] & b[site]) || (a[site] | b[site]);
  }
}

/** Hartigan's rule. */
function joinMany(children: readonly Uint8Array[], row: Uint8Array): void {
  for (let site = 0; site < row.length; site++) {
    let shared = ANY_BASE | MISSING;
    for (let i = 0; i < children.length; i++) shared &= children[i][site];
    row[site] = shared || majorSetAt(children, site);
  }
}

function majorSetAt(children: readonly Uint8Array[], site: number): number {
  const votes = (base: number): number =>
    children.reduce((count, child) => child[site] & base ? count + 1 : count, 0);
  return majorOf(votes(1), votes(2), votes(4), votes(8));
}

/** Appends a node's changes and its ranges of N. Within those, `row` takes the sets above it. */
function listDifferences(
  row: Uint8Array,
  above: Uint8Array,
  changes: IntList,
  missing: IntList,
): void {
  let isMissing = false;
  for (let site = 0; site < row.length; site++) {
    const set = row[site];
    if (set >= MISSING !== isMissing) {
      missing.push(site);
      isMissing = !isMissing;
    }
    if (isMissing) row[site] = above[site];
    else if (set !== above[site]) changes.push(makeChange(site, set, above[site]));
  }
  if (isMissing) missing.push(row.length);
}
