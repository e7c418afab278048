import { ownSet, parentSet, siteOf } from "../../model/changes.ts";
import { basesBySite } from "../../model/sites.ts";
import type { MutationData } from "../../model/tree.ts";
import type { TreeEditor } from "../edit/tree_editor.ts";

/** By site where the root of an editor's tree must have a mutation, the bases that it has there. */
export function rootBasesOf(start: MutationData, editor: TreeEditor): Map<number, number> {
  const bases = new Map<number, number>();
  const given = start.rootMutations && basesBySite(start, start.rootMutations);
  // A star stands for a tree that is not known yet, so its root is only as fixed as a MAT makes it.
  if (!given && start.parent.at(-1) === 0 && start.parent.every((above) => above <= 0)) {
    return bases;
  }

  for (const change of editor.rootChanges) {
    const site = siteOf(change);
    const own = ownSet(change);
    if ((own & parentSet(change)) !== 0 || (given && !given.has(site))) continue;
    bases.set(site, (own & (given?.get(site) ?? 0)) || own);
  }
  return bases;
}

/**
 * Holds a tree's root where its maker put it. The reference acts as the root's parent, so a search
 * could save the root's mutations by moving the root towards the reference, with no sample moved.
 * While the root is held, the editor's reference has the root's own bases instead. Moves are then
 * judged by what they do within the tree, by every method of search alike.
 */
export class KeptRoot {
  /** While this is set, `update` does nothing, and the true score is not known. */
  isFirm = false;
  readonly #bases: Map<number, number>;
  #isHeld = false;

  /** `reference` is the true one, and `bases` are those of `rootBasesOf`. */
  constructor(
    readonly reference: Uint8Array,
    bases: Map<number, number>,
    private readonly editor: TreeEditor,
  ) {
    this.#bases = bases;
  }

  /** By site, the bases that the root is held to. */
  get bases(): ReadonlyMap<number, number> {
    return this.#bases;
  }

  /** The root's mutations that the editor's score leaves out. */
  get uncounted(): number {
    return this.#isHeld ? this.#bases.size : 0;
  }

  /** For a root that is not held: whether it has lost any of its mutations. */
  get hasMoved(): boolean {
    return this.editor.rootChanges.filter((change) => this.#isKept(change)).length <
      this.#bases.size;
  }

  hold(): void {
    this.#isHeld = true;
    this.#setReference();
  }

  release(): void {
    if (this.#isHeld) this.editor.setReference(this.reference);
    this.#isHeld = false;
  }

  /**
   * To be called after each edit. Moves that gain within the tree may leave the root with another
   * base at a site, and that site is then let go. So the true score stays known exactly.
   */
  update(): void {
    if (!this.#isHeld || this.isFirm) return;
    const before = this.#bases.size;
    for (const change of this.editor.rootChanges) {
      if (!this.#isKept(change)) this.#bases.delete(siteOf(change));
    }
    if (this.#bases.size < before) this.#setReference();
  }

  #isKept(change: number): boolean {
    const site = siteOf(change);
    const own = ownSet(change);
    return (own & (this.#bases.get(site) ?? 0)) !== 0 && (own & this.reference[site]) === 0;
  }

  #setReference(): void {
    const reference = this.reference.slice();
    for (const [site, bases] of this.#bases) reference[site] = bases;
    this.editor.setReference(reference);
  }
}
