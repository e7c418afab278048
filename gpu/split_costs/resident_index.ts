import { makeChange, parentSet, siteOf } from "../../core/parsimony/model/changes.ts";
import type { SearchIndex } from "../../core/parsimony/sparse/index/range_index.ts";
import { optimalSet } from "../../core/parsimony/sparse/index/tree_index.ts";
import { IntList } from "../../core/runtime/collections/int_list.ts";
import type { Workspace } from "../workspace.ts";

/** The part of an index that concerns a range of sites. Split costs add up over slabs. */
export interface Slab {
  readonly firstSite: number;
  /** The kernel's first four storage buffers. */
  readonly buffers: readonly GPUBuffer[];
}

/** Puts an index on the device, in as few slabs as fit buffers of `bytes`. */
export function uploadIndex(index: SearchIndex, workspace: Workspace, bytes: number): Slab[] {
  const { parent, end, rangeStart, top } = index;
  const pairs = new Int32Array(parent.length * 2);
  for (let node = 0; node < parent.length; node++) {
    pairs[node * 2] = parent[node];
    pairs[node * 2 + 1] = end[node];
  }
  const links = workspace.upload(pairs);
  const slabs: Slab[] = [];
  const sizes = slabSizes(index);
  let from = 0;
  do {
    let to = from;
    let size = 1;
    while (to < top.length && (to === from || (size + sizes[to]) * 4 <= bytes)) size += sizes[to++];
    const lists = (to - from) * 4 + 1;
    const first = rangeStart[from * 4];
    const last = rangeStart[to * 4];
    const ranges = new Int32Array(lists + last - first);
    for (let list = 0; list < lists; list++) {
      ranges[list] = lists + rangeStart[from * 4 + list] - first;
    }
    ranges.set(index.ranges.subarray(first, last), lists);
    const columns = [...gatherEntries(index, from, to), ranges];
    slabs.push({ firstSite: from, buffers: [links, ...columns.map((c) => workspace.upload(c))] });
    from = to;
  } while (from < top.length);
  return slabs;
}

/** Per site, the integers that it adds to the larger of a slab's buffers, at most. */
function slabSizes({ top, rangeStart, entries }: SearchIndex): Int32Array {
  const sizes = new Int32Array(top.length);
  for (const entry of entries) sizes[siteOf(entry)]++;
  return sizes.map((size, site) =>
    Math.max(size, 4 + rangeStart[site * 4 + 4] - rangeStart[site * 4])
  );
}

/** The kernel's `nodes` and `entries`: only the entries in which the optimal set changes. */
function gatherEntries(index: SearchIndex, fromSite: number, toSite: number): Int32Array[] {
  const { entryFrom, entryTo, reach } = index;
  const count = reach.length;
  const nodes = new Int32Array(count * 2 + 2);
  const entries = new IntList();
  for (let node = 0; node < count; node++) {
    for (let i = entryFrom[node]; i < entryTo[node]; i++) {
      const site = siteOf(index.entries[i]);
      const own = optimalSet(index.entrySets[i]);
      const above = parentSet(index.entries[i]);
      if (own !== above && site >= fromSite && site < toSite) {
        entries.push(makeChange(site, own, above));
      }
    }
    nodes[node * 2 + 1] = reach[node];
    nodes[node * 2 + 2] = entries.length;
  }
  return [nodes, entries.view()];
}
