import { IntList } from "../../../runtime/collections/int_list.ts";

/** What is known about a pruned subtree, or group of siblings. One object serves for them all. */
export class Source {
  /** Tells each source that this object has stood for from the others. */
  serial = 0;
  /** The node that it was pruned from. */
  anchor = 0;
  /** The pruned children of `anchor`, ascending; or `anchor` itself, see `isAbove`. */
  readonly members = new IntList();
  /**
   * Its major sets, as changes from the anchor's optimal sets. They name at least the sites of
   * all members' entries.
   */
  readonly changes = new IntList();
  /** The ranges of sites where it holds any base. */
  readonly missing = new IntList();
  /** How much pruning lowers the score. A move gains this less its destination's split cost. */
  saving = 0;
  /** The sites that make up `saving`. */
  readonly savingSites = new IntList();
  /** Its split cost at the anchor, by the unpruned tree's sets. */
  anchorCost = 0;
  /**
   * What pruning does to split costs by the unpruned tree's sets: `2 * point + 1` for each site
   * that costs one more at that point, and `2 * point` for each that costs one less.
   */
  readonly corrections = new IntList();
  /** Whether those points are nodes. Otherwise they are edges. */
  atNodes = false;

  /**
   * Whether the source is all of the tree above the anchor, with the reference. Regrafting that
   * gives the anchor's subtree another root.
   */
  get isAbove(): boolean {
    return this.members.data[0] === this.anchor;
  }

  reset(anchor: number, atNodes: boolean): void {
    this.serial++;
    this.anchor = anchor;
    this.atNodes = atNodes;
    this.saving = 0;
    this.anchorCost = 0;
    this.members.length = 0;
    this.changes.length = 0;
    this.missing.length = 0;
    this.savingSites.length = 0;
    this.corrections.length = 0;
  }
}
