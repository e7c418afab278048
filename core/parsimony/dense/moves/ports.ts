import { IntList } from "../../../runtime/collections/int_list.ts";
import { type Characters, hasReference } from "../../model/characters.ts";
import { type NamedShape, namedShapeOf, type TaxonTree } from "../../model/shapes.ts";

/**
 * An unrooted binary tree is stored by *ports*, the ends of its edges. Taxon `t` has port `t`, and
 * each inner node has three in a row. The tree is the array `back`: per port, the edge's other end.
 * A port also stands for the subtree on its own side of its edge. Taxon 0 marks the root: it is
 * the reference, or whatever lies above a sector, or in an unrooted tree simply the first taxon.
 */
export function portCount(taxa: number): number {
  return 4 * taxa - 6;
}

/** Fewer taxa have only one tree. */
export const MIN_TAXA_TO_SEARCH = 4;

/** The next port of an inner port's node. */
export function nextPort(port: number, taxa: number): number {
  return (port - taxa) % 3 === 2 ? port - 2 : port + 1;
}

/** The same for every port; -1 for a taxon's. */
export function nextPorts(taxa: number): Int32Array {
  const next = new Int32Array(portCount(taxa)).fill(-1);
  for (let port = taxa; port < next.length; port++) next[port] = nextPort(port, taxa);
  return next;
}

/** For each edge of the subtree `top`, its lower port, in preorder. By default, all the edges. */
export function preorderPorts(back: Int32Array, next: Int32Array, top: number = back[0]): number[] {
  const order: number[] = [];
  for (const pending = [top]; pending.length > 0;) {
    const port = pending.pop()!;
    order.push(port);
    if (next[port] >= 0) pending.push(back[next[next[port]]], back[next[port]]);
  }
  return order;
}

/** Resolves each polytomy as a ladder. */
export function toPorts({ parent, taxon }: TaxonTree, taxa: number): Int32Array {
  const back = new Int32Array(portCount(taxa));
  const top = taxon.slice();
  const link = (a: number, b: number): void => {
    back[a] = b;
    back[b] = a;
  };
  // `top` has, per node, the port of the part of its subtree that is joined so far.
  for (let node = parent.length - 1, free = taxa; node > 0; node--) {
    const above = parent[node];
    if (top[above] < 0) {
      top[above] = top[node];
    } else if (free === back.length) {
      // With taxon 0 among the leaves, the last join is an edge and not a node.
      link(top[node], top[above]);
      return back;
    } else {
      link(free + 1, top[node]);
      link(free + 2, top[above]);
      top[above] = free;
      free += 3;
    }
  }
  link(0, top[0]);
  return back;
}

/**
 * The tree below taxon 0. An inner edge is contracted unless `keeps` accepts its lower port. If the
 * tree `isUnrooted`, taxon 0 becomes the root's first child.
 */
export function fromPorts(
  back: Int32Array,
  taxa: number,
  { isUnrooted = false, keeps }: { isUnrooted?: boolean; keeps?: (port: number) => boolean } = {},
): TaxonTree {
  const parent = new IntList(2 * taxa);
  const taxon = new IntList(2 * taxa);
  // Pairs of a port and the node above it.
  const pending = [back[0], -1];
  while (pending.length > 0) {
    let above = pending.pop()!;
    const port = pending.pop()!;
    const isRoot = above < 0;
    if (port < taxa || isRoot || (keeps?.(port) ?? true)) {
      parent.push(above);
      taxon.push(port < taxa ? port : -1);
      above = parent.length - 1;
    }
    if (port < taxa) continue;
    const left = nextPort(port, taxa);
    pending.push(back[nextPort(left, taxa)], above, back[left], above);
    if (isRoot && isUnrooted) pending.push(0, above);
  }
  return { parent: parent.toArray(), taxon: taxon.toArray() };
}

/** The shape that some ports stand for. See `fromPorts` for `keeps`. */
export function shapeOfPorts(
  characters: Characters,
  back: Int32Array,
  keeps?: Uint8Array,
): TaxonTree {
  return fromPorts(back, characters.taxa.length, {
    isUnrooted: !hasReference(characters),
    keeps: keeps && ((port): boolean => keeps[port] === 1),
  });
}

/** The same with the taxa's names. */
export function namedShapeOfPorts(
  characters: Characters,
  back: Int32Array,
  keeps?: Uint8Array,
): NamedShape {
  return namedShapeOf(characters.taxa, shapeOfPorts(characters, back, keeps));
}
