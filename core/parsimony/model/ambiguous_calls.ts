/** Lists the leaves whose genotypes a MAT's bases alone would not give. */
import { isAmbiguous } from "../../formats/bases.ts";
import { hasValues, type Slices } from "../../formats/slices.ts";
import { IntList } from "../../runtime/collections/int_list.ts";
import { producer } from "../../runtime/threads/produce.ts";
import type { Part } from "../../runtime/threads/team.ts";
import { inRanges, ownSet, parentSet, siteOf } from "./changes.ts";
import type { Sites } from "./sites.ts";
import type { StateTree } from "./state_tree.ts";
import { ancestorsOf } from "./tree_parts.ts";

interface Listing extends Pick<Sites, "positions"> {
  readonly states: StateTree;
  /** Per site: its contig, and the base that the MAT has for the reference. */
  readonly contigOf: Int32Array;
  readonly reference: Uint8Array;
  /** Per node, its row of `gaps`. */
  readonly rows: Int32Array;
  readonly gaps: Slices;
}

/** The rows of the leaves that have gaps or ambiguous calls; where each one's calls end; those. */
export const listAmbiguousLeaves = producer((listing: Listing, { from, to }: Part, scratch) => {
  const { states, positions, contigOf, reference, rows, gaps } = listing;
  const { parent, end, missingStart, missing } = states;
  const listed = new IntList(scratch.ints("values", to - from));
  const ends = new IntList(scratch.ints("ends", to - from));
  const calls = new IntList();
  const ambiguous = new AmbiguousSites(states);
  for (const node of ancestorsOf(parent, from)) ambiguous.enter(node);
  for (let node = from; node < to; node++) {
    ambiguous.enter(node);
    if (end[node] > node + 1) continue;
    const before = calls.length;
    const sites = ambiguous.sorted();
    for (let i = 0; i < sites.length; i++) {
      const site = sites[i];
      if (inRanges(missing, missingStart[node], missingStart[node + 1], site)) continue;
      calls.push(contigOf[site]);
      calls.push(positions[site]);
      calls.push((reference[site] << 4) | ambiguous.sets[site]);
    }
    if (calls.length === before && !hasValues(gaps, rows[node])) continue;
    listed.push(rows[node]);
    ends.push(calls.length);
  }
  return [listed.view(), ends.view(), calls.view()];
});

const NO_SITES = new Int32Array(0);

/** A leaf has no change where it has its parent's set, so the sets are tracked on the way down. */
class AmbiguousSites {
  /** Per site, the latest node's set; but where that is a single base, any single base. */
  readonly sets: Uint8Array;
  readonly #sites = new Set<number>();
  /** Pairs of an ambiguous change of a node above, and where that node's subtree ends. */
  readonly #undo = new IntList();

  constructor(private readonly tree: StateTree) {
    this.sets = tree.reference.slice();
    this.sets.forEach((set, site) => this.#note(site, set));
  }

  /** Nodes must come in preorder. */
  enter(node: number): void {
    const { end, changeStart, changes } = this.tree;
    const undo = this.#undo;
    for (; undo.length > 0 && undo.data[undo.length - 1] <= node; undo.length -= 2) {
      const change = undo.data[undo.length - 2];
      this.#note(siteOf(change), parentSet(change));
    }
    for (let i = changeStart[node]; i < changeStart[node + 1]; i++) {
      if (!isAmbiguous(ownSet(changes[i])) && !isAmbiguous(parentSet(changes[i]))) continue;
      this.#note(siteOf(changes[i]), ownSet(changes[i]));
      undo.push(changes[i]);
      undo.push(end[node]);
    }
  }

  sorted(): Int32Array {
    return this.#sites.size === 0 ? NO_SITES : Int32Array.from(this.#sites).sort();
  }

  #note(site: number, set: number): void {
    this.sets[site] = set;
    if (isAmbiguous(set)) this.#sites.add(site);
    else this.#sites.delete(site);
  }
}
