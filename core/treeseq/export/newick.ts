import { formatNewick, quoteName } from "../../formats/newick/write.ts";
import { NONE, type Tables } from "../../formats/tables/tables.ts";
import { IntList } from "../../runtime/collections/int_list.ts";
import { type Chunks, encodeText } from "../../runtime/io/chunks.ts";
import { badValue } from "../../runtime/options.ts";
import { type TaskOptions, warn } from "../../runtime/task.ts";
import { type ColumnOptions, leafNames } from "./columns.ts";
import { LocalTree } from "./local_tree.ts";

export function checkPosition({ sequenceLength }: Tables, position: number): void {
  if (position >= 0 && position < sequenceLength) return;
  throw badValue("position", String(position), `within the sequence, [0, ${sequenceLength})`);
}

/**
 * The tree at a position of simplified tables. By default sample `i` is named `n<i>`, as in tskit.
 */
export function encodeLocalTree(
  tables: Tables,
  samples: Int32Array,
  position: number,
  options: ColumnOptions & Pick<TaskOptions, "onWarn">,
): Chunks {
  checkPosition(tables, position);
  const tree = new LocalTree(tables, samples);
  const { time } = tables.nodes.columns;
  const names = leafNames(tables, samples, options);
  const roots: number[] = [];
  tree.moveTo(position);
  tree.parent.forEach((above, node) => {
    if (above === NONE && (names.has(node) || tree.firstChild[node] !== NONE)) roots.push(node);
  });
  if (roots.length > 1) {
    warn(
      options,
      "severalRoots",
      `the tree at ${position} has ${roots.length} roots; one more node joins them`,
    );
  }

  // The nodes in preorder. Several roots hang from one more node, on branches without a length.
  const nodes = new IntList();
  const parents = new IntList();
  const place = new Int32Array(time.length);
  if (roots.length !== 1) {
    nodes.push(NONE);
    parents.push(NONE);
  }
  const top = nodes.length - 1;
  for (const root of roots) {
    tree.forEachBelow(root, (node) => {
      place[node] = nodes.length;
      nodes.push(node);
      parents.push(node === root ? top : place[tree.parent[node]]);
    });
  }
  const label = (i: number): string => {
    const node = nodes.data[i];
    const above = tree.parent[node] ?? NONE;
    return (names.has(node) ? quoteName(names.get(node)!) : "") +
      (above === NONE ? "" : `:${time[above] - time[node]}`);
  };
  return encodeText([...formatNewick(parents.view(), label), "\n"]);
}
