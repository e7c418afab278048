import { SharedArena } from "../../../runtime/collections/arena.ts";
import { rowNumbers } from "../../../runtime/collections/sort.ts";
import { timePhase } from "../../../runtime/phases.ts";
import type { Team } from "../../../runtime/threads/team.ts";
import type { StateTree } from "../../model/state_tree.ts";
import type { Annotated } from "../clades/annotate.ts";
import type { CladeMatcher } from "../clades/clade_matcher.ts";
import type { Snapshot } from "../edit/snapshot.ts";
import type { TreeEditor } from "../edit/tree_editor.ts";
import { indexTree } from "../index/indexer.ts";
import { addRanges, type SearchIndex } from "../index/range_index.ts";
import { measureDepths } from "../index/subtree_bounds.ts";
import type { TreeIndex } from "../index/tree_index.ts";

/** An editor's tree as it stood after its last edit. Each index is made when it is first needed. */
export class TreeView implements Snapshot {
  readonly tree: StateTree;
  readonly ids: Int32Array;
  readonly previous: Int32Array;
  matcher: CladeMatcher | undefined;
  annotated: Annotated | undefined;
  #index: TreeIndex | undefined;
  #searchIndex: SearchIndex | undefined;
  /** The index of the view before this one, if that was made. */
  #earlier: TreeIndex | undefined;
  /** The first is for this view's index. The second holds the earlier one, and is then free. */
  readonly #indexArenas: readonly SharedArena[];

  /** It overwrites the columns of `last`, which is the editor's latest view. */
  constructor(
    editor: TreeEditor,
    readonly arena: SharedArena,
    readonly team: Team,
    last: TreeView | undefined,
  ) {
    using _ = timePhase("indexing");
    const { tree, ids, previous } = editor.snapshot(arena);
    this.tree = tree;
    this.ids = ids;
    this.previous = previous;
    this.#earlier = last && last.#index;
    this.#indexArenas = last
      ? last.#indexArenas.toReversed()
      : [new SharedArena(), new SharedArena()];
  }

  get index(): TreeIndex {
    if (!this.#index) {
      using _ = timePhase("indexing");
      const earlier = this.#earlier && { index: this.#earlier, previous: this.previous };
      this.#index = indexTree(this.tree, this.#indexArenas[0], { earlier, team: this.team });
      this.#earlier = undefined;
    }
    return this.#index;
  }

  get searchIndex(): SearchIndex {
    if (!this.#searchIndex) {
      using _ = timePhase("indexing");
      this.#searchIndex = addRanges(this.index, this.arena, this.team);
    }
    return this.#searchIndex;
  }

  /** The maximum number of edges between the root and a leaf. */
  get height(): number {
    return measureDepths(this.tree, this.arena.ints("depth", this.ids.length), this.team);
  }

  /** The index of the same nodes under another reference. It lasts until the next such call. */
  indexUnder(tree: StateTree): TreeIndex {
    const earlier = { index: this.index, previous: rowNumbers(this.ids.length) };
    return indexTree(tree, this.#indexArenas[1], { earlier, team: this.team });
  }
}
