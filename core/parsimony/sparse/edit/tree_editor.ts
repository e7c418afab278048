import { Arena, SharedArena } from "../../../runtime/collections/arena.ts";
import { IntSet } from "../../../runtime/collections/int_set.ts";
import { ALONE, type Team } from "../../../runtime/threads/team.ts";
import { ownSet, parentSet } from "../../model/changes.ts";
import type { TaxonTree } from "../../model/shapes.ts";
import { rebaseRoot, type Sample, type StateTree } from "../../model/state_tree.ts";
import { shareTree } from "../../model/tree_parts.ts";
import { takeExcerpt } from "./excerpt.ts";
import { LineageCursor } from "./lineage_cursor.ts";
import {
  CHANGES_FROM,
  CHANGES_TO,
  DEGREE,
  FIRST_CHILD,
  LAST_SEEN_AT,
  LEAD,
  LinkedTree,
  MISSING_FROM,
  MISSING_TO,
  NEXT,
  type Numbering,
  PARENT,
} from "./linked_tree.ts";
import { MajorSetUpdater } from "./major_sets.ts";
import { PathChanges } from "./path_changes.ts";
import { resolveStart } from "./resolve_start.ts";
import { listInPreorder, type NumberedTree, type Snapshot, takeSnapshot } from "./snapshot.ts";

/** The same tree with each inner node at its major sets. */
export function withMajorSets(tree: StateTree, team?: Team): StateTree {
  return new TreeEditor(tree, undefined, team).snapshot().tree;
}

/**
 * Applies moves to a tree one at a time, and keeps its sets and its exact score up to date. The
 * work of a move is local: the path that it spans and the ancestors whose sets change.
 */
export class TreeEditor {
  /** The nodes near an edit, since the caller last cleared this. */
  readonly touched = new IntSet();
  readonly #marked = new IntSet();
  readonly #tree: LinkedTree;
  readonly #majorSets: MajorSetUpdater;
  readonly #paths: PathChanges;
  /** For a node that a move left with one child, and so dissolved: that child. */
  readonly #replacements = new Map<number, number>();
  readonly #touch = (node: number): void => {
    this.touched.add(node);
  };

  /**
   * Nodes are numbered as in `start`, and new ones get higher numbers. With a `numbering`, `start`
   * is an earlier editor's snapshot, and this one goes on as that would have.
   */
  constructor(start: StateTree, numbering?: Numbering, private readonly team: Team = ALONE) {
    const shared = shareTree(start, new SharedArena());
    this.#tree = LinkedTree.load(shared, numbering, team);
    this.#majorSets = new MajorSetUpdater(this.#tree);
    this.#paths = new PathChanges(this.#tree);
    if (!numbering) resolveStart(this.#tree, shared, team);
  }

  /** One more than the highest number that a node has had. */
  get size(): number {
    return this.#tree.size;
  }

  get reference(): Uint8Array {
    return this.#tree.reference;
  }

  get score(): number {
    return this.#tree.score;
  }

  /** The root's major sets, as changes from the reference. They last until the next edit. */
  get rootChanges(): Int32Array {
    const tree = this.#tree;
    return tree.changes.data.subarray(
      tree.get(tree.root, CHANGES_FROM),
      tree.get(tree.root, CHANGES_TO),
    );
  }

  /** Puts another sequence above the root, and counts the root's mutations from that. */
  setReference(reference: Uint8Array): void {
    const tree = this.#tree;
    const start = tree.changes.length;
    tree.changes.append(rebaseRoot(this.rootChanges, tree.reference, reference));
    tree.reference = reference;
    tree.setChanges(tree.root, start, tree.changes.length);
  }

  /** The tree as it stands, with each inner node at its major sets. */
  snapshot(arena: SharedArena = new SharedArena()): Snapshot {
    this.#replacements.clear();
    return takeSnapshot(this.#tree, arena, this.team);
  }

  /** The excerpt round the nodes that are `touched`, unless that has more than `maxNodes`. */
  excerpt(maxNodes: number, arena: SharedArena = new SharedArena()): NumberedTree | undefined {
    return takeExcerpt(this.#tree, this.touched.values, maxNodes, this.#marked, arena);
  }

  /** Straight after a snapshot, a node's number in it; -1 if it is not in the tree. */
  numberInSnapshot(node: number): number {
    const tree = this.#tree;
    return node < tree.size && tree.contains(node) ? tree.get(node, LAST_SEEN_AT) : -1;
  }

  /**
   * Prunes the siblings `sources` together and regrafts them on the edge above `destination`,
   * if earlier moves have left that possible and it lowers the score by `minGain` or more.
   * The tree must have no node with a single child.
   */
  move(sources: readonly number[], destination: number, minGain: number = 1): boolean {
    const tree = this.#tree;
    const before = tree.score;
    const members = sources.map((node) => this.#survivorOf(node));
    const target = this.#survivorOf(destination);
    const origin = tree.get(members[0], PARENT);
    for (const member of members) this.#touch(member);
    if (origin < 0 || members.length >= tree.get(origin, DEGREE)) return false;
    if (members.some((member) => tree.get(member, PARENT) !== origin)) return false;
    if (members.length > 1 && new Set(members).size < members.length) return false;
    const kept = tree.transaction(() => {
      const source = members.length > 1 ? this.#group(members, origin) : members[0];
      return this.#regraft(source, target) && before - tree.score >= minGain;
    });
    if (kept) this.#dissolveIfUnary(origin);
    return kept;
  }

  /**
   * Hangs the subtree of `node` from the edge above its descendant `destination`, on the same
   * terms as `move`. Seen without a root, that prunes and regrafts the rest of the tree.
   */
  reroot(node: number, destination: number, minGain: number = 1): boolean {
    const tree = this.#tree;
    const before = tree.score;
    const top = this.#survivorOf(node);
    const target = this.#survivorOf(destination);
    this.#touch(top);
    if (top === target || this.#paths.commonAncestor(top, target) !== top) return false;
    const kept = tree.transaction(() => {
      this.#invertPath(top, this.#splitEdge(target));
      return before - tree.score >= minGain;
    });
    if (kept) this.#dissolveIfUnary(top);
    return kept;
  }

  /**
   * Moves each group of identical leaves next to its first one, which cannot raise the score. It
   * walks no paths, but recounts the whole tree, and leaves nodes with a single child.
   */
  groupIdenticalLeaves(groups: readonly (readonly number[])[]): void {
    const tree = this.#tree;
    for (const [first, ...others] of groups) {
      const joint = this.#splitEdge(first);
      for (const leaf of others) {
        this.#removeLeaf(leaf);
        tree.link(leaf, joint);
      }
    }
    this.#majorSets.resolveAll(listInPreorder(tree, new Arena()).ids);
  }

  /**
   * Takes out some leaves, but not all, for `insert`. It is quickest if they come in preorder, and
   * leaves nodes with a single child.
   */
  detach(leaves: readonly number[]): Sample[] {
    const tree = this.#tree;
    const cursor = new LineageCursor(tree);
    const samples = leaves.map((leaf) => cursor.sampleOf(leaf));
    const areAtRoot = leaves.every((leaf) => tree.get(leaf, PARENT) === tree.root);
    for (const leaf of leaves) this.#removeLeaf(leaf);
    if (areAtRoot) this.#majorSets.resolve(tree.root);
    else this.#majorSets.resolveAll(listInPreorder(tree, new Arena()).ids);
    return samples;
  }

  /**
   * Puts each of some detached leaves on the edge above its destination, by default the root. It is
   * quickest if their destinations come in reverse preorder.
   */
  insert(insertions: readonly { leaf: number; sample: Sample; destination?: number }[]): void {
    const tree = this.#tree;
    const cursor = new LineageCursor(tree);
    const onChange = (node: number): void => {
      this.#touch(node);
      cursor.forget(node);
    };
    for (const { leaf, sample, destination = tree.root } of insertions) {
      const start = tree.changes.length;
      cursor.moveTo(destination);
      cursor.appendChanges(sample);
      cursor.forget(destination);
      tree.missing.append(sample.missing);
      tree.setMissing(leaf, tree.missing.length - sample.missing.length, tree.missing.length);
      this.#attachAbove(leaf, start, destination, onChange);
    }
  }

  /**
   * Adds a new leaf as a child of the inner node `destination`, or on the edge above any node, if
   * that raises the score by exactly `cost`. Returns the leaf's number.
   */
  addLeaf(sample: Sample, destination: number, asChild: boolean, cost: number): number | undefined {
    const tree = this.#tree;
    const before = tree.score;
    const leaf = tree.size;
    const kept = tree.transaction(() => {
      const start = this.#loadLeaf(tree.addNode(), sample, destination);
      if (asChild) {
        tree.link(leaf, destination);
        tree.setChanges(leaf, start, tree.changes.length);
        this.#majorSets.repair(destination, this.#touch, leaf);
      } else {
        this.#attachAbove(leaf, start, destination);
      }
      return tree.score - before === cost;
    });
    return kept ? leaf : undefined;
  }

  /** Gives a loose leaf a sample's bases. Returns where its changes from `destination` start. */
  #loadLeaf(leaf: number, sample: Sample, destination: number): number {
    const tree = this.#tree;
    const { changes, missing } = tree;
    changes.append(sample.changes);
    missing.append(sample.missing);
    tree.setChanges(leaf, changes.length - sample.changes.length, changes.length);
    tree.setMissing(leaf, missing.length - sample.missing.length, missing.length);
    return this.#paths.append(leaf, destination, -1);
  }

  /**
   * Joins `terminals`, the subtrees that hang from the connected nodes `inner` (in preorder), in
   * another shape, whose taxon `t` is terminal `t - 1`. If that lowers the score by `minGain` or
   * more, it is kept, and the new inner nodes are returned.
   */
  reshape(
    inner: readonly number[],
    terminals: readonly number[],
    { parent, taxon }: TaxonTree,
    minGain: number,
  ): number[] | undefined {
    const tree = this.#tree;
    const before = tree.score;
    const [top, ...others] = inner;
    const made: number[] = [];
    const kept = tree.transaction(() => {
      for (const node of others) this.#dissolve(node);
      const children = Array.from(parent, (): number[] => []);
      for (let node = parent.length - 1; node > 0; node--) {
        const id = taxon[node] > 0 ? terminals[taxon[node] - 1] : this.#group(children[node], top);
        children[parent[node]].unshift(id);
        if (taxon[node] < 0) made.push(id);
        this.#touch(id);
      }
      tree.set(top, LEAD, 0);
      this.#majorSets.repair(top, this.#touch);
      return before - tree.score >= minGain;
    });
    return kept ? [top, ...made.reverse()] : undefined;
  }

  /** Dissolves inner nodes into their parents. The caller knows that the score will not rise. */
  contract(nodes: Iterable<number>): void {
    const tree = this.#tree;
    const parents = new Set<number>();
    for (const node of nodes) {
      parents.add(tree.get(node, PARENT));
      this.#dissolve(node);
    }
    for (const parent of parents) {
      if (parent < 0 || !tree.contains(parent)) continue;
      tree.set(parent, LEAD, 0);
      this.#majorSets.repair(parent, this.#touch);
      this.#touch(parent);
    }
  }

  /**
   * The inner nodes that can all be contracted with no effect on any other node's sets: those
   * with one child, and those, unless `pinned`, whose sets hold their parent's. With `among`,
   * only those nodes are looked at.
   */
  *redundantNodes(pinned: (node: number) => boolean, among?: Int32Array): Generator<number> {
    const tree = this.#tree;
    const count = among?.length ?? tree.size;
    for (let i = 0; i < count; i++) {
      const node = among ? among[i] : i;
      const degree = tree.get(node, DEGREE);
      if (degree === 0 || !tree.contains(node)) continue;
      if (degree === 1 || (node !== tree.root && this.#followsParent(node) && !pinned(node))) {
        yield node;
      }
    }
  }

  /** The nodes that are `touched`, and their children, each once. They last until the next call. */
  nodesNearEdits(): Int32Array {
    const tree = this.#tree;
    const near = this.#marked;
    near.clear();
    for (const node of this.touched.values) {
      if (node >= tree.size || !tree.contains(node)) continue;
      near.add(node);
      for (let child = tree.get(node, FIRST_CHILD); child >= 0; child = tree.get(child, NEXT)) {
        near.add(child);
      }
    }
    return near.values;
  }

  /** Whether a node of the tree is one of those. */
  isNearEdits(node: number): boolean {
    return this.touched.has(node) || this.touched.has(this.#tree.get(node, PARENT));
  }

  #followsParent(node: number): boolean {
    const tree = this.#tree;
    const changes = tree.changes.data;
    for (let i = tree.get(node, CHANGES_FROM), to = tree.get(node, CHANGES_TO); i < to; i++) {
      if ((parentSet(changes[i]) & ~ownSet(changes[i])) !== 0) return false;
    }
    return true;
  }

  /** Unlinks a leaf, and the ancestors that then have no children. The caller recounts. */
  #removeLeaf(leaf: number): void {
    const tree = this.#tree;
    for (let node = leaf, above; tree.get(node, DEGREE) === 0; node = above) {
      above = tree.get(node, PARENT);
      tree.setChanges(node, 0, 0);
      tree.unlink(node);
    }
  }

  #survivorOf(node: number): number {
    while (!this.#tree.contains(node)) node = this.#replacements.get(node)!;
    return node;
  }

  /** Dissolves a node that a move left with one child. */
  #dissolveIfUnary(node: number): void {
    if (this.#tree.get(node, DEGREE) > 1) return this.#touch(node);
    const onlyChild = this.#tree.get(node, FIRST_CHILD);
    this.#replacements.set(node, onlyChild);
    this.#touch(onlyChild);
    this.#dissolve(node);
  }

  /** Puts `bottom` in the place of its ancestor `top`, and turns round the edges between them. */
  #invertPath(top: number, bottom: number): void {
    const tree = this.#tree;
    const above = tree.get(top, PARENT);
    const path = [bottom];
    while (path.at(-1) !== top) path.push(tree.get(path.at(-1)!, PARENT));
    for (const node of path) {
      tree.setMissing(node, tree.get(top, MISSING_FROM), tree.get(top, MISSING_TO));
    }

    // All the new changes are worked out first, while the old links still give the paths.
    const starts = path.map((node, i) =>
      i === 0 ? this.#paths.append(node, above, above) : this.#paths.append(node, path[i - 1], node)
    );
    starts.push(tree.changes.length);
    path.forEach((node, i) => {
      if (node !== top) tree.unlink(node);
      if (i === 0) tree.link(node, above, top);
    });
    tree.unlink(top);
    path.forEach((node, i) => {
      if (i > 0) tree.link(node, path[i - 1]);
      tree.setChanges(node, starts[i], starts[i + 1]);
      this.#touch(node);
    });

    for (const node of path.reverse()) this.#majorSets.resolve(node);
    this.#majorSets.repair(above, this.#touch, bottom);
  }

  /** Puts `members` under a new child of `parent`, which is left for the caller to repair. */
  #group(members: readonly number[], parent: number): number {
    const tree = this.#tree;
    const group = tree.addNode();
    tree.link(group, parent);
    tree.setMissing(group, tree.get(parent, MISSING_FROM), tree.get(parent, MISSING_TO));
    for (const member of members) {
      tree.unlink(member);
      tree.link(member, group);
    }
    tree.set(parent, LEAD, tree.get(parent, LEAD) - members.length);
    this.#majorSets.resolve(group);
    return group;
  }

  #regraft(source: number, target: number): boolean {
    const tree = this.#tree;
    const origin = tree.get(source, PARENT);
    const top = this.#paths.commonAncestor(source, target);
    if (top === source) return false;
    const start = this.#paths.append(source, target, top);
    tree.unlink(source);
    // The joint's ancestors go first: until they are repaired, they may still count as missing
    // at sites where the source is not, and so must not be given a new baseline from above.
    this.#attachAbove(source, start, target);
    this.#majorSets.repair(origin, this.#touch);
    return true;
  }

  /**
   * Joins a loose node, whose new changes end the pool from `start`, to the edge above `target`.
   */
  #attachAbove(
    node: number,
    start: number,
    target: number,
    onChange: (node: number) => void = this.#touch,
  ): void {
    const tree = this.#tree;
    const joint = this.#splitEdge(target);
    tree.link(node, joint);
    tree.setChanges(node, start, tree.changes.length);
    this.#majorSets.repair(joint, onChange);
    this.#touch(joint);
  }

  /** Inserts a copy of `node` on the edge above it. */
  #splitEdge(node: number): number {
    const tree = this.#tree;
    const joint = tree.addNode();
    tree.link(joint, tree.get(node, PARENT), node);
    tree.unlink(node);
    tree.link(node, joint);
    tree.setChanges(joint, tree.get(node, CHANGES_FROM), tree.get(node, CHANGES_TO));
    tree.setMissing(joint, tree.get(node, MISSING_FROM), tree.get(node, MISSING_TO));
    tree.setChanges(node, 0, 0);
    return joint;
  }

  #dissolve(node: number): void {
    const tree = this.#tree;
    const parent = tree.get(node, PARENT);
    for (let child = tree.get(node, FIRST_CHILD), next; child >= 0; child = next) {
      next = tree.get(child, NEXT);
      const start = this.#paths.append(child, parent, parent);
      tree.unlink(child);
      tree.link(child, parent, node);
      tree.setChanges(child, start, tree.changes.length);
    }
    tree.setChanges(node, 0, 0);
    tree.unlink(node);
  }
}
