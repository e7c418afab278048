import type { Random } from "../../runtime/random.ts";
import type { FitchTree } from "./fitch_tree.ts";
import { preorderPorts } from "./ports.ts";

/** A tree's clades, each known by the sum of its taxa's random keys. */
interface Clades {
  readonly back: Int32Array;
  readonly order: number[];
  readonly key: Float64Array;
  readonly portOf: Map<number, number>;
}

/** Sums of up to 2^13 such keys are exact. */
const KEY_RANGE = 2 ** 40;

/**
 * Tree fusing. The clades that two trees share divide them into *regions*, where they join the same
 * subtrees in different ways. Each region in turn takes the donor's shape if that costs no more.
 */
export function fuseTrees(tree: FitchTree, donor: Int32Array, random: Random): void {
  const { next, rows } = tree;
  const keys = Array.from(
    { length: tree.taxa },
    () => 1 + random.below(KEY_RANGE / 2 ** 20) * 2 ** 20 + random.below(2 ** 20),
  );
  const own = findClades(tree.back, next, keys);
  const other = findClades(donor, next, keys);

  /** A region's inner ports from the bottom up, and the two subtrees that each of them joins. */
  function region({ back, key }: Clades, top: number, shared: Clades): [number, number, number][] {
    const joins: [number, number, number][] = [];
    for (const pending = [top]; pending.length > 0;) {
      const port = pending.pop()!;
      const children = [back[next[port]], back[next[next[port]]]];
      joins.push([port, children[0], children[1]]);
      pending.push(...children.filter((child) => !shared.portOf.has(key[child])));
    }
    return joins.reverse();
  }

  for (const top of own.order.toReversed()) {
    const donorTop = other.portOf.get(own.key[top]);
    if (donorTop === undefined || next[top] < 0) continue;
    const mine = region(own, top, other);
    const theirs = region(other, donorTop, own);
    if (mine.length < 2 || mine.length !== theirs.length) continue;
    const rank = new Map(theirs.map(([port], i) => [port, i]));
    const terminal = (port: number): number => own.portOf.get(other.key[port])!;
    const rowOf = (port: number): number =>
      rank.has(port) ? tree.scratch + rank.get(port)! : terminal(port);

    // The donor's shape is scored in scratch rows, so the tree changes only if it is taken.
    let change = -rows.mismatches(top, tree.back[top]);
    theirs.forEach(([port, left, right], i) => {
      rows.update(rowOf(port), rowOf(left), rowOf(right));
      change += rows.mismatches(rowOf(left), rowOf(right)) -
        rows.mismatches(mine[i][1], mine[i][2]);
    });
    change += rows.mismatches(rowOf(donorTop), tree.back[top]);
    if (change > 0) continue;

    // The donor's inner nodes take over the ports of this tree's, in order.
    const placeOf = (port: number): number =>
      rank.has(port) ? mine[rank.get(port)!][0] : terminal(port);
    for (const [port, left, right] of theirs) {
      tree.link(next[placeOf(port)], placeOf(left));
      tree.link(next[next[placeOf(port)]], placeOf(right));
    }
    tree.refresh();
    tree.score += change;
  }
}

function findClades(back: Int32Array, next: Int32Array, keys: number[]): Clades {
  const order = preorderPorts(back, next);
  const key = new Float64Array(back.length);
  const portOf = new Map<number, number>();
  for (const port of order.toReversed()) {
    key[port] = next[port] < 0 ? keys[port] : key[back[next[port]]] + key[back[next[next[port]]]];
    portOf.set(key[port], port);
  }
  return { back, order, key, portOf };
}
