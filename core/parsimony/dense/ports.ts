/**
 * An unrooted binary tree is stored by *ports*, the ends of its edges. Taxon `t` has port `t`, and
 * each inner node has three in a row. The tree is the array `back`: per port, the edge's other end.
 * A port also stands for the subtree on its own side of its edge. Taxon 0 marks the root: it is
 * the reference, or whatever lies above a sector.
 */
export function portCount(taxa: number): number {
  return 4 * taxa - 6;
}

/** Per inner port, the next one of its node. */
export function nextPorts(taxa: number): Int32Array {
  return Int32Array.from({ length: portCount(taxa) }, (_, port) => {
    if (port < taxa) return -1;
    return (port - taxa) % 3 === 2 ? port - 2 : port + 1;
  });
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

/** A rooted tree in preorder, and per node its taxon (from 1), or -1 for an inner node. */
export interface TaxonTree {
  readonly parent: Int32Array;
  readonly taxon: Int32Array;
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
      continue;
    }
    link(free + 1, top[node]);
    link(free + 2, top[above]);
    top[above] = free;
    free += 3;
  }
  link(0, top[0]);
  return back;
}

export function fromPorts(back: Int32Array, taxa: number): TaxonTree {
  const next = nextPorts(taxa);
  const order = preorderPorts(back, next);
  const above = new Int32Array(back.length).fill(-1);
  order.forEach((port, node) => {
    if (port >= taxa) {
      above[back[next[port]]] = node;
      above[back[next[next[port]]]] = node;
    }
  });
  return {
    parent: Int32Array.from(order, (port) => above[port]),
    taxon: Int32Array.from(order, (port) => port < taxa ? port : -1),
  };
}
