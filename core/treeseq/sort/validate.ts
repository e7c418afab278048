import { NONE, rowError, type Tables } from "../../formats/tables/tables.ts";
import { InputError } from "../../runtime/errors.ts";
import { ChildEdges } from "./child_edges.ts";
import { EdgeSurvey } from "./edge_survey.ts";
import { othersAreSorted } from "./sort_tables.ts";

/** What the checks learn on their way. */
export interface Checked {
  /** Whether tskit takes the tables without sorting them. */
  readonly isSorted: boolean;
  /** The start of an `Ancestry`, with the count of each node's edges to parents. */
  readonly spans: Int32Array;
  /** Those edges, which are grouped when first asked for. */
  readonly byChild: () => ChildEdges;
}

/** Checks all that tskit requires but order and mutation parents. */
export function validate(tables: Tables): Checked {
  const { sequenceLength, source, nodes, edges, migrations, populations, individuals } = tables;
  if (!(sequenceLength > 0 && sequenceLength < Infinity)) {
    const place = source ? `${source}: ` : "";
    throw new InputError(`${place}the sequence length is ${sequenceLength}; it must be above 0.`);
  }
  checkFinite(tables, "nodes", nodes.columns.time);
  checkIds(tables, "nodes", "population", nodes.columns.population, NONE, populations);
  checkIds(tables, "nodes", "individual", nodes.columns.individual, NONE, individuals);
  let grouped: ChildEdges | undefined;
  const byChild = (): ChildEdges => {
    grouped ??= new ChildEdges(tables);
    return grouped;
  };

  // The survey is quick but does not say which row is wrong. The slow checks run only to find that.
  const { rowsAreValid, isKnownDisjoint: isPlainlyDisjoint, isSorted, spans } = new EdgeSurvey(
    tables,
  );
  if (!rowsAreValid) {
    checkIds(tables, "edges", "parent", edges.columns.parent, 0, nodes);
    checkIds(tables, "edges", "child", edges.columns.child, 0, nodes);
    checkIntervals(tables, "edges");
    checkEdgeTimes(tables);
  }
  if (!isPlainlyDisjoint) checkOverlaps(tables, byChild());

  checkSites(tables);
  checkMutations(tables, byChild);
  checkMutationTimes(tables);
  checkIntervals(tables, "migrations");
  checkFinite(tables, "migrations", migrations.columns.time);
  checkIds(tables, "migrations", "node", migrations.columns.node, 0, nodes);
  checkIds(tables, "migrations", "source", migrations.columns.source, 0, populations);
  checkIds(tables, "migrations", "dest", migrations.columns.dest, 0, populations);
  checkIndividuals(tables);
  return { isSorted: isSorted && othersAreSorted(tables), spans, byChild };
}

function checkFinite(tables: Tables, table: string, time: Float64Array): void {
  for (let row = 0; row < time.length; row++) {
    if (!Number.isFinite(time[row])) throw rowError(tables, table, row, `time is ${time[row]}.`);
  }
}

function checkIds(
  tables: Tables,
  table: string,
  column: string,
  ids: Int32Array,
  minId: number,
  { name, length }: { name: string; length: number },
): void {
  for (let row = 0; row < ids.length; row++) {
    if (ids[row] >= minId && ids[row] < length) continue;
    throw rowError(
      tables,
      table,
      row,
      `${column} is ${ids[row]}, but there are ${length} ${name}.`,
    );
  }
}

function checkIntervals(tables: Tables, table: "edges" | "migrations"): void {
  const { left, right } = tables[table].columns;
  const end = tables.sequenceLength;
  for (let row = 0; row < left.length; row++) {
    if (left[row] >= 0 && left[row] < right[row] && right[row] <= end) continue;
    const problem = `[${left[row]}, ${right[row]}) is not an interval within [0, ${end}).`;
    throw rowError(tables, table, row, problem);
  }
}

function checkEdgeTimes(tables: Tables): void {
  const { parent, child } = tables.edges.columns;
  const { time } = tables.nodes.columns;
  for (let row = 0; row < parent.length; row++) {
    if (time[parent[row]] > time[child[row]]) continue;
    const problem = `parent ${parent[row]} (time ${time[parent[row]]}) is not older than its ` +
      `child ${child[row]} (time ${time[child[row]]}). Time must grow into the past.`;
    throw rowError(tables, "edges", row, problem);
  }
}

function checkOverlaps(tables: Tables, { start, rows }: ChildEdges): void {
  const { left, right } = tables.edges.columns;
  for (let node = 0; node < start.length - 1; node++) {
    for (let i = start[node] + 1; i < start[node + 1]; i++) {
      const before = rows[i - 1];
      const row = rows[i];
      if (right[before] <= left[row]) continue;
      const problem = `it overlaps row ${before}: child ${node} has two edges at ${left[row]}.`;
      throw rowError(tables, "edges", row, problem);
    }
  }
}

function checkSites(tables: Tables): void {
  const end = tables.sequenceLength;
  tables.sites.columns.position.forEach((position, row) => {
    if (position >= 0 && position < end) return;
    throw rowError(tables, "sites", row, `position ${position} is not within [0, ${end}).`);
  });
}

function checkMutations(tables: Tables, byChild: () => ChildEdges): void {
  const { site, node, time } = tables.mutations.columns;
  const { position } = tables.sites.columns;
  const nodeTime = tables.nodes.columns.time;
  checkIds(tables, "mutations", "site", site, 0, tables.sites);
  checkIds(tables, "mutations", "node", node, 0, tables.nodes);

  const problemOf = (row: number): string | undefined => {
    if (Number.isNaN(time[row])) return undefined;
    const above = byChild().parentAt(node[row], position[site[row]]);
    const bottom = nodeTime[node[row]];
    const top = above === NONE ? Infinity : nodeTime[above];
    if (time[row] >= bottom && time[row] < top) return undefined;
    return `time ${time[row]} is not within [${bottom}, ${top}), the branch above its node.`;
  };
  for (let row = 0; row < site.length; row++) {
    const problem = problemOf(row);
    if (problem) throw rowError(tables, "mutations", row, problem);
  }
}

/** tskit allows a site known times or unknown ones, but not both. */
function checkMutationTimes(tables: Tables): void {
  const { site, time } = tables.mutations.columns;
  const { position } = tables.sites.columns;
  const firstAt = new Map<number, number>();
  if (time.every(Number.isNaN) || !time.some(Number.isNaN)) return;
  site.forEach((id, row) => {
    const first = firstAt.get(position[id]) ?? row;
    firstAt.set(position[id], first);
    if (Number.isNaN(time[row]) === Number.isNaN(time[first])) return;
    throw rowError(
      tables,
      "mutations",
      row,
      `it and row ${first} are at one site, but only one has a time.`,
    );
  });
}

function checkIndividuals(tables: Tables): void {
  const { parents, parentsOffset } = tables.individuals.columns;
  const count = tables.individuals.length;
  for (let row = 0; row < count; row++) {
    for (let i = parentsOffset[row]; i < parentsOffset[row + 1]; i++) {
      if (parents[i] >= NONE && parents[i] < count && parents[i] !== row) continue;
      const problem = `parent ${parents[i]} is not another of the ${count} individuals.`;
      throw rowError(tables, "individuals", row, problem);
    }
  }
}
