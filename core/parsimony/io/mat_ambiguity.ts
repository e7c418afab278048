/** The way of the samples' N ranges and ambiguous calls into a MAT's extension, and back. */
import { MatBuilder } from "../../formats/mat/builder.ts";
import type { AmbiguityTable, Mat } from "../../formats/mat/mat.ts";
import type { TextColumn } from "../../formats/text_column.ts";
import { IntList } from "../../runtime/collections/int_list.ts";
import { RowJoiner, selectRows, valuesOf } from "../../formats/slices.ts";
import { sharedInts } from "../../runtime/collections/arena.ts";
import { fillColumn } from "../../runtime/threads/columns.ts";
import { Production } from "../../runtime/threads/produce.ts";
import type { Team } from "../../runtime/threads/team.ts";
import { listAmbiguousLeaves } from "../model/ambiguous_calls.ts";
import { allGapsOf } from "../model/gaps.ts";
import { contigIndexesOf } from "../model/sites.ts";
import type { MutationData } from "../model/tree.ts";
import { partsOfRows } from "../model/tree_parts.ts";

/** By leaf, all that its bases in a MAT would hide. `reference` is that MAT's. */
export function ambiguityOf(data: MutationData, reference: Uint8Array, team: Team): AmbiguityTable {
  const { names, states, positions } = data;
  const contigOf = contigIndexesOf(data);
  const gaps = allGapsOf(data);
  const listing = { states, positions, contigOf, reference, rows: names.rows, gaps };
  const rows = new IntList(sharedInts(names.length));
  const calls = new RowJoiner(sharedInts(names.length + 1), sharedInts(0));
  const parts = partsOfRows(names.length);
  for (const [own, ends, values] of new Production(team).run(listAmbiguousLeaves, listing, parts)) {
    rows.append(own);
    calls.append(ends, values);
  }
  const samples = names.withRows(rows.view());
  return { samples, gaps: selectRows(gaps, samples.rows, team), calls: calls.slices() };
}

/** The condensed nodes whose samples are only identical once their ambiguity is resolved. */
export function groupsToExpand({ condensed }: Mat, table: AmbiguityTable): Map<string, string[]> {
  const isAmbiguous = (sample: string): boolean => table.samples.placeOf(sample) >= 0;
  return new Map(
    [...condensed].filter(([name, samples]) => !isAmbiguous(name) && samples.some(isAmbiguous)),
  );
}

/** The MAT with a leaf for each sample of `groups`. */
export function expandGroups(mat: Mat, groups: ReadonlyMap<string, string[]>): Mat {
  if (groups.size === 0) return mat;
  const builder = new MatBuilder(mat);
  const copyOf = new Int32Array(mat.parent.length);
  mat.names.strings.forEach((name, node) => {
    const samples = groups.get(name);
    copyOf[node] = builder.copyNode(node, copyOf[mat.parent[node]] ?? -1, samples ? "" : name);
    for (const sample of samples ?? []) builder.addNode(copyOf[node], sample);
  });
  return builder.finish(new Map([...mat.condensed].filter(([name]) => !groups.has(name))));
}

/** The MAT with the table's calls as further mutations. `sampleOf` has each node's place there. */
export function withCalls(mat: Mat, { calls }: AmbiguityTable, sampleOf: Int32Array): Mat {
  if (calls.values.length === 0) return mat;
  const builder = new MatBuilder(mat);
  for (let node = 0; node < mat.parent.length; node++) {
    builder.copyNode(node, mat.parent[node], "");
    const own = valuesOf(calls, sampleOf[node]);
    for (let i = 0; i < own.length; i += 3) {
      builder.addMutation(own[i], own[i + 1], own[i + 2] << 4);
    }
  }
  return { ...builder.finish(mat.condensed), names: mat.names };
}

/**
 * Per node, its place in the table, or -1. A MAT has its samples in the order of its nodes, and
 * then no name needs to be looked up.
 */
export function findSamples(
  names: TextColumn,
  { samples }: AmbiguityTable,
  team: Team,
): Int32Array {
  const places = fillColumn(team, sharedInts(names.length), -1);
  let next = 0;
  for (let node = 0; node < names.length && next < samples.length; node++) {
    if (names.isSameAs(node, samples, next)) places[node] = next++;
  }
  if (next === samples.length) return places;
  return places.map((_, node) => names.isEmptyAt(node) ? -1 : samples.placeOf(names.at(node)));
}
